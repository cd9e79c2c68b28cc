import { isReadingName } from "../../models/conventions.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { likelyDestinationOf } from "../../project/destinations.ts";
import type { File } from "../../project/file.ts";
import type { Node } from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import type { Fault } from "../fault.ts";
import type { Run, TimedStore, Wait } from "./run.ts";
import type { Start } from "./starts.ts";
import { calledName, roleOf } from "./state.ts";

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

export function isBrief(work: Node): boolean {
  return roleOf(work).isBrief === true;
}

/** Going by its name, and by the method that it asks for. */
export function onlyReads(request: Node): boolean {
  if (request.type === "ConditionalExpression") return onlyReads(request.consequent) && onlyReads(request.alternate);
  return isReadingName(calledName(request)) && !/["'`](post|put|patch|delete)["'`]/i.test(textOf(request));
}

/** In a large application, a wait for the device itself is taken to be over before the user acts again. */
export function leavesTimeForUser(file: File, waits: readonly Pick<Wait, "work">[]): boolean {
  const works = waits.map(({ work }) => work);
  return !isInLargeApplication(file) || likelyDestinationOf(file, works) !== "local";
}
