import { isFunction, lastName, receiverOf, type CallNode } from "../syntax/nodes.ts";

/** Whether a call is spelled like one that patches a container's state: `x.setState({…})`, `this.update({…})`, `set({…})`. */
export function mayPatchState(call: CallNode, name: string | undefined = lastName(call.callee)): boolean {
  if (name !== "setState" && name !== "update" && name !== "set") return false;
  const [patch] = call.arguments;
  const receiver = receiverOf(call);
  if (name === "update") return receiver?.type === "ThisExpression" && patch?.type === "ObjectExpression";
  return (patch?.type === "ObjectExpression" || isFunction(patch)) && (name === "set") === (receiver === undefined);
}
