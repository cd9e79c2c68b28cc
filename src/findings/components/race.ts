import { isDialogName } from "../../models/conventions.ts";
import type { Node } from "../../syntax/nodes.ts";
import { isCall, lastName, receiverOf } from "../../syntax/nodes.ts";
import type { Fault } from "../fault.ts";
import type { Run, TimedStore, Wait } from "./run.ts";
import type { Start } from "./starts.ts";
import { roleOf } from "./state.ts";

export type AnswerKind = "olderAnswer" | "mergedAnswers";
export type WriteBackKind = "staleRender" | "staleSnapshot" | "snapshotRestored";
export type ClickKind = "clickedTwice" | "sentTwice";

/** A race between two runs of a component's effect or handler. */
export interface ComponentRace<Kind extends string = AnswerKind | WriteBackKind | ClickKind> extends Fault<Kind> {
  readonly gap: Node;
  /** Nothing where an operator of a stream is at fault. */
  readonly found?: { readonly start: Start; readonly run: Run; readonly store: TimedStore };
}

/** The first of a chain of waits, which is where the request is made. */
export function firstOf(waits: readonly Wait[]): Wait | undefined {
  return waits.toSorted((a, b) => a.before.waits.length - b.before.waits.length)[0];
}

/** While a dialog waits for the user, the page behind it takes no clicks. */
export function asksUser({ work }: Wait): boolean {
  return isCall(work) && [work.callee, receiverOf(work)].some((part) => part && isDialogName(lastName(part)));
}

export function isBrief({ work }: Wait): boolean {
  return roleOf(work).isBrief === true;
}
