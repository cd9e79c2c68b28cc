import { functionOf } from "../../project/callbacks.ts";
import type { LintedFile } from "../../project/file.ts";
import type { LockUse } from "../../project/lock-uses.ts";
import { attemptsUnder, handleTakenBy, isUsing } from "../../findings/locks/releases.ts";
import type { Node } from "../../syntax/nodes.ts";
import { statementsAfter, suspensionsIn } from "./control-flow.ts";

/** All that runs under a lock. Nothing unless this file shows it, and shows that the lock is released after it. */
export function heldCodeOf(file: LintedFile, use: LockUse): Node[] | undefined {
  const { section, call, type } = use;
  if (section) {
    const fn = functionOf(file, section);
    // async-lock leaves the release to a function that takes `done`.
    return fn && !(type.traits.waitsForDone && fn.params.length > 0) ? [section] : undefined;
  }
  const taking = file.source.getAncestors(call).findLast(({ type }) => /Statement$|^VariableDeclaration$/.test(type));
  const rest = taking ? statementsAfter(taking) : [];
  if (isUsing(handleTakenBy(use))) return rest;
  const attempt = attemptsUnder(file, use).find((each) => each === rest[0]);
  if (!attempt?.finalizer) return undefined;
  // A wait in the `finally` may fail before the release.
  const { body } = attempt.finalizer;
  return body.length > 1 && suspensionsIn(body).length > 0 ? undefined : [attempt];
}
