/** Who asked for some work. */
export interface Caller {
  /** The name on the caller's API key. */
  readonly owner: string;
  /** Aborts when nobody waits for the answer any more. */
  readonly signal: AbortSignal;
}
