/** A page's line to the extension. */
import type { FromPage, ToPanel } from "./messages";

/** What outlasts a page, which is thrown away while it is out of sight. */
interface State {
  isMapped: boolean;
}

declare function acquireVsCodeApi(): {
  postMessage(message: FromPage): void;
  getState(): State | undefined;
  setState(state: State): void;
};

export const editor = acquireVsCodeApi();

/** Passes on a side panel's models and lines, and shows its notices. */
export function listen(onModel: (model: unknown) => void, onLine: (line: number) => void): void {
  const notice = document.getElementById("notice")!;
  window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
    if ("model" in data) {
      onModel(data.model);
    } else if ("line" in data) {
      onLine(data.line);
    } else if ("notice" in data) {
      notice.textContent = data.notice;
      notice.hidden = !data.notice;
      document.body.classList.toggle("old", data.isOld === true);
    }
  });
}
