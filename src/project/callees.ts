import type { File } from "./file.ts";
import type { Place } from "./place.ts";
import { callOf, isCall, lastName, receiverOf, type CallNode, type FunctionNode } from "../syntax/nodes.ts";
import { functionOf } from "./callbacks.ts";
import { findMember } from "./owners.ts";

/** The function of this file that a call names. */
export function calleeOf(file: File, call: CallNode): FunctionNode | undefined {
  const receiver = receiverOf(call);
  if (!receiver) return functionOf(file, call.callee);
  const place = file.places.ofExpression(receiver);
  return findMember(place && file.places.ownerOf(place), lastName(call.callee) ?? "")?.method;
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
