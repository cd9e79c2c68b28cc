// What the rules tell the command line about a report, beside its message. It is no part of the public interface.

/** The key of an `Observer` in ESLint's `settings`. */
export const OBSERVER = Symbol.for("eslint-plugin-shared-state/observer");

export type Action =
  | "calls"
  | "checks"
  | "reads"
  | "writes"
  | "removes"
  | "loops"
  | "waits"
  | "goes on"
  | "runs meanwhile"
  | "starts"
  | "finishes";

/** A line of source that takes part in a report. */
export interface Excerpt {
  /** Nothing for the linted file. */
  readonly path: string | undefined;
  readonly line: number;
  readonly text: string;
  /** The part of the text that matters. */
  readonly span: readonly [start: number, end: number];
}

export interface Moment {
  /** The first task is the one that is interrupted. */
  readonly task: 0 | 1;
  readonly action: Action;
  /** Nothing for code that the analysis has not seen. */
  readonly excerpt: Excerpt | undefined;
  readonly isHarm?: boolean;
}

/** The function that a task runs. A callback goes by the name of the function that it stands in. */
export interface TaskName {
  readonly name: string;
  readonly isCallback: boolean;
}

export interface Interleaving {
  readonly names: readonly [TaskName | undefined, TaskName | undefined];
  /** What the second task is: the first one's code again, other code, or code that the first one calls. */
  readonly rival: "again" | "other" | "nested";
  /** In the order in which they run. */
  readonly moments: readonly Moment[];
}

export interface Observation {
  readonly messageId: string;
  readonly line: number;
  /** Counted from 1, as in ESLint's messages. */
  readonly column: number;
  readonly site: Excerpt;
  readonly related: Excerpt | undefined;
  /** Nothing for a mistake that needs no second task. */
  readonly interleaving: Interleaving | undefined;
}

export type Observer = (observation: Observation) => void;
