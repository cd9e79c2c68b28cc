import { callOf, isCall, isFunction, lastName, receiverOf, type CallNode, type FunctionNode } from "../syntax/nodes.ts";
import { functionOf } from "./callbacks.ts";
import type { File } from "./file.ts";
import { definitionOf } from "./imports.ts";
import { findMember, isClass, type Owner } from "./owners.ts";
import type { Place } from "./place.ts";

/** The function of the project that a call names. */
export function calleeOf(file: File, call: CallNode): FunctionNode | undefined {
  const receiver = receiverOf(call);
  const definition = definitionOf(file, call.callee);
  if (definition || !receiver) return functionOf(file, definition ?? call.callee);
  const owner = receiver.type === "Super" ? file.owners.ofThisAt(receiver)?.base : file.places.ownerOfValue(receiver);
  return findMember(owner, lastName(call.callee) ?? "")?.method;
}

/** The same, if that function stands in this file. */
export function ownCalleeOf(file: File, call: CallNode): FunctionNode | undefined {
  const callee = calleeOf(file, call);
  return callee && file.holds(callee) ? callee : undefined;
}

export function getterOf({ places }: File, { parent, field }: Place): FunctionNode | undefined {
  return parent && field !== undefined ? findMember(places.ownerOf(parent), field)?.getter : undefined;
}

/** Every call of a function or method of some name. */
export function callsNamed({ outline }: File, name: string): CallNode[] {
  const methods = (outline.members.get(name) ?? []).flatMap((member) => callOf(member) ?? []);
  const functions = (outline.survey.callers.get(name) ?? []).flatMap(([, use]) =>
    isCall(use) && !receiverOf(use) ? [use] : [],
  );
  return [...methods, ...functions].filter(({ type }) => type === "CallExpression");
}

export function constructorOf({ owners }: File, { callee }: CallNode): FunctionNode | undefined {
  const made = owners.constructorNamed(callee);
  if (!made || isFunction(made)) return made;
  for (let owner: Owner | undefined = owners.instancesOf(made); owner && isClass(owner.node); owner = owner.base) {
    const member = owner.node.body.body.find(
      (each) => each.type === "MethodDefinition" && each.kind === "constructor" && isFunction(each.value),
    );
    if (member?.type === "MethodDefinition" && isFunction(member.value)) return member.value;
  }
  return undefined;
}
