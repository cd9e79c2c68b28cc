import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, contains, isCall, lastName, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { fills } from "../../tasks/claims.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import { allReads } from "../../tasks/values.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { siblingsOf, statementOf, statementsAfter, statementsFrom } from "../checks/control-flow.ts";
import { keepsIdentity } from "../checks/identity.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, variablesIn } from "../checks/scopes.ts";
import { natureOfType, valueTypeOf } from "../checks/values.ts";
import type { Draft } from "../draft.ts";
import { insertBefore, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

const NUMBER_METHODS = /^(to(Fixed|Precision|Exponential|String|LocaleString)|valueOf)$/;

/** The statement that removes the value, by itself or through a helper that does nothing else. */
function removalOf(file: LintedFile, { act, earlier }: Finding): Node | undefined {
  const own = statementOf(act.node);
  if (!own || act.frame === earlier.frame) return own;
  const { site, caller, routine } = act.frame;
  const isWholeHelper = own.parent.parent === routine && siblingsOf(own)?.length === 1;
  if (!isWholeHelper || caller !== earlier.frame || !isCall(site)) return undefined;
  return site.arguments.every((node) => isPure(file, node)) ? statementOf(site) : undefined;
}

/** Whether the removal is all that follows the wait. Other winding up would still hit the value that now stays. */
function followsWaitAlone({ trace, act, earlier, gaps }: Finding, removal: Node): boolean {
  const previous = siblingsOf(removal)?.at(-2);
  const [gap, ...further] = gaps.filter(({ frame }) => frame === earlier.frame);
  const isLast = removal.parent?.parent === earlier.frame.routine && statementsAfter(removal).length === 0;
  if (!previous || !gap || further.length > 0 || !isLast || statementOf(gap.node) !== previous) return false;
  return !trace.writes.some((write) => write !== act && write.id > earlier.id);
}

/** A value that is made from the old one is an update of it, which the removal is still meant for. */
function isUpdate(write: WriteStep): boolean {
  const { family } = write.place.collection;
  return fills(write) && allReads(write.value).some(({ place }) => family.covers(place.family));
}

/** Whether the code uses a member that no number has, at once or through the variable that holds the value. */
function hasMemberUsed({ source }: LintedFile, value: Node): boolean {
  const holder = consumerOf(value);
  const variables = holder?.type === "VariableDeclarator" ? source.getDeclaredVariables(holder) : [];
  return [value, ...variables.flatMap(({ references }) => references.map(({ identifier }) => identifier))].some(
    (use) => {
      const user = consumerOf(use);
      return (
        user?.type === "MemberExpression" && contains(user.object, use) && !NUMBER_METHODS.test(lastName(user) ?? "")
      );
    },
  );
}

/** Whether two reads give one object for as long as nobody replaces it. Equal numbers or strings prove nothing. */
function isComparable(file: LintedFile, { place, subject, node }: ReadStep): boolean {
  const type = place.key ? valueTypeOf(file, place.collection) : file.places.declarationOf(place).type;
  const parts = type?.type === "TSUnionType" ? type.types : [type];
  const natures = parts.map((part) => natureOfType(file, part));
  if (natures.includes("defined") || !(hasMemberUsed(file, node) || natures.includes("object"))) return false;
  // The `get` of anything but a map may give a copy or a promise.
  return keepsIdentity(file, place.collection) && (!isCall(node) || file.kinds.of(place.collection, subject) === "map");
}

/** Whether the read finds the same place again at the removal. */
function isRepeatable(file: LintedFile, { node, subject, place }: ReadStep, removal: Node): boolean {
  const own = place.root.kind === "variable" ? place.root.binding.variable : undefined;
  // A key such as `user.id` may have changed, and the holder of a nested field may be gone.
  const members = descendants(node).filter(({ type }) => type === "MemberExpression");
  const path: readonly Node[] = [isCall(node) ? node.callee : node, subject];
  return (
    members.every((member) => path.includes(member)) &&
    isPure(file, node, subject) &&
    isAvailableAt(file, node, removal) &&
    variablesIn(file, [node]).every((variable) => variable === own || !isReassigned(variable))
  );
}

/** The name of a constant that holds what was read. It is declared if the code has none. */
function rememberRead(draft: Draft, { node, place }: ReadStep, removal: Node): string | undefined {
  const [first, ...rest] = statementsFrom(node, removal) ?? [];
  const holder = consumerOf(node);
  if (holder?.type === "VariableDeclarator" && holder.id.type === "Identifier" && holder.parent === first) {
    return holder.parent.kind === "const" ? holder.id.name : undefined;
  }
  // Only in the statement that waits is the read known to come in the turn that the statement starts in.
  if (!first || rest.length !== 1) return undefined;
  const bare = (lastName(node) ?? "value").replace(/^[#_]+/, "");
  const wanted = place.key ? "oldEntry" : `old${bare.charAt(0).toUpperCase()}${bare.slice(1)}`;
  const name = draft.freshName(wanted, removal.parent);
  insertBefore(draft, first, [statement(draft, `const ${name} = ${draft.text(node)}`)]);
  return name;
}

/** `await this.track.stop(); this.track = null` empties the field only if it still holds the track that was stopped. */
export const removeIfSame: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const { earlier } = finding;
  const removal = removalOf(file, finding);
  if (earlier.kind !== "read" || !removal || !followsWaitAlone(finding, removal)) return false;
  if (!isComparable(file, earlier) || !isRepeatable(file, earlier, removal)) return false;
  if (hasOtherWrite(finding, traces, isUpdate)) return false;

  const name = rememberRead(draft, earlier, removal);
  if (name) draft.insert(removal.range[0], `if (${draft.text(earlier.node)} === ${name}) `);
  return name !== undefined;
};
