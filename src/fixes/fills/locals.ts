// A caller that joins a load does not run it, so the load must leave nothing in the variables of its own call.
import type { Binding } from "../../lower/variables.ts";
import type { LintedFile } from "../../project/file.ts";
import { callOf, consumerOf, enclosingRoutine, isCall, type Node, unwrap, type Variable } from "../../syntax/nodes.ts";
import { isWritten } from "../checks/declarations.ts";
import { isPureNode } from "../checks/purity.ts";
import { isDeclaredIn, isWithin, variablesIn } from "../checks/scopes.ts";
import { natureOfValue } from "../checks/values.ts";

export function assignsOuterLocal(file: LintedFile, code: readonly Node[]): boolean {
  return variablesIn(file, code).some(
    (variable) =>
      variable.scope.variableScope.block === enclosingRoutine(code[0] ?? variable.scope.block) &&
      !isDeclaredIn(code, variable) &&
      variable.references.some((use) => use.isWrite() && isWithin(code, use.identifier)),
  );
}

/** Whether a use changes an object, or may: `table[key] = …`, `list.push(…)` or `client.connect()`. */
function worksOn(file: LintedFile, use: Node, mayCall: boolean): boolean {
  const member = consumerOf(use);
  if (member?.type !== "MemberExpression" || unwrap(member.object) !== use) return false;
  const call = callOf(member);
  return call ? mayCall && !isPureNode(file, call) : isWritten(member) || worksOn(file, member, mayCall);
}

/** Whether some code may fill or prepare an object of its own call, which the code after it goes on to use. */
export function preparesOuterLocal(file: LintedFile, code: readonly Node[]): boolean {
  const [first, last] = [code[0], code.at(-1)];
  if (!first || !last) return false;
  const bindingOf = ({ identifiers: [id] }: Variable): Binding | undefined => id && file.variables.bindingOf(id);
  const isOuter = (variable: Variable): boolean =>
    variable.scope.variableScope.block === enclosingRoutine(first) && !isDeclaredIn(code, variable);
  // A local function that the code names may do it too.
  const reached = new Set(code);
  for (const node of reached)
    for (const variable of variablesIn(file, [node]).filter(isOuter)) reached.add(bindingOf(variable)?.fn ?? node);
  return variablesIn(file, [...reached]).some((variable) => {
    const binding = isOuter(variable) ? bindingOf(variable) : undefined;
    const uses = variable.references.map(({ identifier }) => identifier);
    if (!binding || !uses.some(({ range }) => range[0] >= last.range[1])) return false;
    const isMadeHere = binding.initial !== undefined && natureOfValue(binding.initial) === "object";
    const isMadeForIt = isCall(binding.initial);
    return isMadeHere || uses.some((use) => isWithin([...reached], use) && worksOn(file, use, isMadeForIt));
  });
}
