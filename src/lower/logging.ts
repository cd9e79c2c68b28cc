import { lastName, receiverOf, type Node } from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";

const LOG_LEVELS = new Set(["log", "trace", "debug", "info", "warn", "error"]);
const isLoggerName = hasWord("console|log|logger");

export function isLogCall(node: Node): boolean {
  if (node.type !== "CallExpression" || !LOG_LEVELS.has(lastName(node.callee) ?? "")) return false;
  const receiver = receiverOf(node);
  return isLoggerName(receiver && lastName(receiver));
}
