/** Calls are followed this many levels down from an entry point. */
export const MAX_CALL_DEPTH = 6;
/** Once a trace has evaluated this many expressions, it follows no more calls. */
export const MAX_WORK_FOR_CALLS = 6000;
/** Code nested deeper than this ends the trace before it ends the stack. */
export const MAX_NESTING = 400;
/** Nested `finally` blocks are walked once for each way out, so the work needs a bound of its own. */
export const MAX_WORK = 1_000_000;

export class LimitReached extends Error {}
