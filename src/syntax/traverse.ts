import { firstPassing, memoized } from "./lookups.ts";
import { isFunction, type Node, type SourceCode } from "./nodes.ts";

const TYPE_KEYS = new Set(["typeAnnotation", "typeArguments", "typeParameters", "returnType", "implements"]);
const TYPE_DECLARATIONS = new Set(["TSInterfaceDeclaration", "TSTypeAliasDeclaration", "TSDeclareFunction"]);

/** The children of a node that exist at run time, in source order. */
export function childrenOf(source: SourceCode, node: Node): Node[] {
  const children: Node[] = [];
  pushChildren(source, node, children);
  return children;
}

export function pushChildren(source: SourceCode, node: Node, children: Node[]): void {
  if (TYPE_DECLARATIONS.has(node.type)) return;
  for (const key of source.visitorKeys[node.type] ?? []) {
    const child = (node as unknown as Record<string, Node | (Node | null)[] | null | undefined>)[key];
    if (!child || TYPE_KEYS.has(key)) continue;
    if (!Array.isArray(child)) children.push(child);
    else for (const item of child) if (item) children.push(item);
  }
}

/** `root` and the nodes below it, in source order. Iterative, as generated code nests deeper than the stack. */
export function descendants(source: SourceCode, root: Node, enters: (node: Node) => boolean = () => true): Node[] {
  const found: Node[] = [];
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    found.push(node);
    if (enters(node)) for (const child of childrenOf(source, node).reverse()) stack.push(child);
  }
  return found;
}

const sortedChildren = memoized((source: SourceCode, node: Node) =>
  childrenOf(source, node).sort((a, b) => a.range[0] - b.range[0]),
);

/** The innermost node at a position, types apart. ESLint's own search visits every member of a class on the way. */
export function nodeAt(source: SourceCode, position: number): Node {
  for (let node: Node = source.ast; ;) {
    const children = sortedChildren(source, node);
    const child = children[firstPassing(children, ({ range }) => range[0] > position) - 1];
    if (!child || child.range[1] <= position) return node;
    node = child;
  }
}

/** The nodes that run as a part of some code, which leaves out the bodies of its functions. */
export function ownNodes(source: SourceCode, nodes: readonly Node[]): Node[] {
  return nodes.flatMap((root) => descendants(source, root, (node) => !isFunction(node)));
}
