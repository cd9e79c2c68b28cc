// The mark by which a call can tell, after a wait, whether it has been overtaken. It is never a field, which would show
// in JSON and in copies of its object, and change its type.
import type { Place } from "../../project/place.ts";
import type { Node } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { isSentAsText } from "../checks/realms.ts";
import type { Draft } from "../draft.ts";
import { declareBeside } from "./beside.ts";
import { insertAtTop, isDirective, moduleBodyOf } from "./module-top.ts";
import { onlyLoads } from "./runtime-import.ts";

export interface RunMarks {
  /** The expression that gives the latest mark. */
  readonly latest: string;
  /** The expression that overtakes every call under way. */
  readonly overtake: string;
  /** The statements that overtake them, and keep the new mark in a constant. */
  claim(name: string): string[];
}

function countBesideVariable(draft: Draft, place: Place, name: string, users: readonly Node[]): RunMarks | undefined {
  if (!declareBeside(draft, place, `let ${name} = 0`, users)) return undefined;
  return { latest: name, overtake: `${name}++`, claim: (run) => [`const ${run} = ++${name}`] };
}

/** One mark for each object, in a table of the module's. */
function markEachObject(draft: Draft, name: string, users: readonly Node[]): RunMarks | undefined {
  const { file, source, dialect } = draft;
  const [user = source.ast] = users;
  const first = moduleBodyOf(source, user).find((node) => !onlyLoads(node) && !isDirective(node));
  const isHidden = resolveAt(source, user, "WeakMap")?.defs.length;
  if (!first || isHidden || isSentAsText(file, user)) return undefined;
  insertAtTop(draft, first, `const ${name} = new WeakMap${dialect.isTypeScript ? "<object, object>" : ""}()`);
  return {
    latest: `${name}.get(this)`,
    overtake: `${name}.set(this, {})`,
    claim: (run) => [`const ${run} = {}`, `${name}.set(this, ${run})`],
  };
}

/** Declares the marks for the calls that write a place. `users` are the statements that will name them. */
export function declareRunMarks(
  draft: Draft,
  place: Place,
  wanted: string,
  users: readonly Node[],
): RunMarks | undefined {
  const { root } = place;
  const name = draft.freshName(wanted);
  const isOfThis = root.kind === "object" && users.every((user) => draft.file.owners.ofThisAt(user) === root.owner);
  if (root.kind === "object" && root.owner.isInstance) return isOfThis ? markEachObject(draft, name, users) : undefined;
  return countBesideVariable(draft, place, name, users) ?? (isOfThis ? markEachObject(draft, name, users) : undefined);
}
