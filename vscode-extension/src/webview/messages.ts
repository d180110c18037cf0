/** What the extension and the device view's page tell each other. */

/** A null model clears the view, and an empty notice goes away. */
export type ToPage = { model: unknown } | { line: number } | { notice: string };

export type FromPage = { isLoaded: true } | { reveal: number };
