/** Something that the user has to mend. Its message is shown without a stack. */
export class Problem extends Error {}

/** The first line only, as an error of Node or ESLint goes on with stacks and advice that is not ours. */
export function causeOf(error: unknown): string {
  const [first = ""] = (error instanceof Error ? error.message : String(error)).trim().split("\n", 1);
  return /[.?!]$/.test(first) ? first : `${first}.`;
}

/** A file or folder that was not checked. */
export interface Omission {
  readonly path: string;
  /** Files with the same reason are listed together. */
  readonly reason: string;
  /** The exit code that it leads to. */
  readonly status: 0 | 1 | 2;
}
