/** What the extension and its pages tell each other. */
import type { Histogram } from "../protocol";

/** A null model clears the view, and an empty notice goes away. */
export type ToPanel = { model: unknown } | { line: number } | { notice: string; isOld?: boolean };

export interface ToHistogram {
  name: string;
  histogram: Histogram;
  /** Why it is out of date, or nothing. */
  warning: string;
}

export type FromPage = { isLoaded: true; isMapped?: boolean } | { reveal: number };
