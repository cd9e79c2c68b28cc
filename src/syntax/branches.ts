// Where control can go, as far as the branches of the text tell.
import { contains, type Node } from "./nodes.ts";

export function leaves(statement: Node | null | undefined): boolean {
  if (statement?.type === "BlockStatement") return statement.body.some(leaves);
  if (statement?.type === "IfStatement") return leaves(statement.consequent) && leaves(statement.alternate);
  if (statement?.type === "TryStatement")
    return leaves(statement.block) && (!statement.handler || leaves(statement.handler.body));
  return /^(Return|Throw|Continue|Break)Statement$/.test(statement?.type ?? "");
}

/** Whether some path leads from one node to a later one, as far as the branches around it tell. */
export function canReach(act: Node, site: Node): boolean {
  for (let node = act; node.parent && !contains(node, site); node = node.parent) {
    const { parent } = node;
    if (node.type === "BlockStatement" && leaves(node)) return false;
    if (
      parent.type === "IfStatement" &&
      parent.consequent === node &&
      parent.alternate &&
      contains(parent.alternate, site)
    )
      return false;
  }
  return true;
}
