/** A page's line to the extension. */
import type { FromPage } from "./messages";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

export const editor = acquireVsCodeApi();
