import { classOfView } from "../../findings/memory/views.ts";
import { atomicOperationOf } from "../../project/atomics.ts";
import type { LintedFile } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import { lastName, type Node, receiverOf, unwrap } from "../../syntax/nodes.ts";
import { isGlobal } from "./declarations.ts";
import { isParameter } from "./suppliers.ts";

/** Whether an expression is sure to give a number without a fraction. A variable that builds on itself is `seen`. */
export function isWhole(file: LintedFile, expression: Node, seen = new Set<unknown>()): boolean {
  const node = unwrap(expression);
  const all = (...parts: Node[]): boolean => parts.every((part) => isWhole(file, part, seen));
  switch (node.type) {
    case "Literal":
      return Number.isInteger(node.value);
    case "UnaryExpression":
      return node.operator === "~" || (/^[-+]$/.test(node.operator) && all(node.argument));
    case "UpdateExpression":
      return all(node.argument);
    case "BinaryExpression":
    case "AssignmentExpression": {
      const operator = node.operator.replace(/(?<=.)=$/, "");
      return /^([&|^]|<<|>>>?)$/.test(operator) || (/^[-+*]$/.test(operator) && all(node.left, node.right));
    }
    case "ConditionalExpression":
      return all(node.consequent, node.alternate);
    case "MemberExpression":
      return node.computed
        ? /^(Int|Uint)\d/.test(classOfView(file, node.object) ?? "")
        : /^(length|byteLength)$/.test(lastName(node) ?? "");
    case "CallExpression":
      return isGlobal(file, receiverOf(node) ?? node, "Math")
        ? /^(floor|ceil|round|trunc|imul)$/.test(lastName(node.callee) ?? "")
        : atomicOperationOf(file, node) !== undefined;
    default: {
      const binding = file.variables.bindingOf(node);
      if (!binding || isParameter(binding)) return false;
      if (seen.has(binding)) return true;
      seen.add(binding);
      const values = assignedTo(file, node);
      const isPlain = (value: Node): boolean => !/^For(Of|In)/.test(value.parent?.type ?? "");
      return values.length > 0 && values.every(isPlain) && all(...values);
    }
  }
}
