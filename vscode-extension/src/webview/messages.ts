/** What the extension and its pages tell each other. */
import type { Histogram } from "../protocol";

/** A null model clears the view, and an empty notice goes away. */
export type ToDevice = { model: unknown } | { line: number } | { notice: string };

export interface ToHistogram {
  name: string;
  histogram: Histogram;
  isStale: boolean;
}

export type FromPage = { isLoaded: true } | { reveal: number };
