/** Calls are followed this many levels down from an entry point. */
export const MAX_CALL_DEPTH = 6;
/**
 * A trace follows no more calls once it has evaluated this many expressions: few for a large function that a callee
 * calls, and many for the rest. A function that is left out is analysed on its own.
 */
export const MAX_WORK_FOR_CALLS = 3000;
export const MAX_WORK_FOR_LARGE_CALLS = 150;
/** In syntax nodes. */
export const LARGE_FUNCTION = 60;
/** A larger function is a job of its own, which is judged in its own file. */
export const LARGE_IMPORTED_FUNCTION = 300;
/** Code nested deeper than this ends the trace before it ends the stack. */
export const MAX_NESTING = 400;
/** Nested `finally` blocks are walked once for each way out, so the work needs a bound of its own. */
export const MAX_WORK = 100_000;

/** Each call adds its function's steps to the caller's trace. This bounds that work, and so the memory, for a file. */
export const MAX_WORK_IN_CALLS = 1_000_000;

export type Limit = "tooDeep" | "tooLarge" | "tooManyCalls";

export class LimitReached extends Error {
  readonly limit: Limit;

  constructor(limit: Limit) {
    super(limit);
    this.limit = limit;
  }
}
