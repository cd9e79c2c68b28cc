import { visitorKeys } from "@typescript-eslint/visitor-keys";
import { firstPassing, memoized } from "./lookups.ts";
import { isFunction, type Node, type SourceCode } from "./nodes.ts";

const TYPE_KEYS = new Set(["typeAnnotation", "typeArguments", "typeParameters", "returnType", "implements"]);
export const TYPE_DECLARATIONS = new Set(["TSInterfaceDeclaration", "TSTypeAliasDeclaration", "TSDeclareFunction"]);

/** The children of a node that exist at run time, in source order. */
export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  pushChildren(node, children);
  return children;
}

const NOT_CHILDREN = new Set(["parent", "range", "loc", "tokens", "comments"]);
/** By the type of a node, where its children that exist at run time are. */
export const RUN_TIME_KEYS = new Map(
  Object.entries(visitorKeys).map(([type, keys = []]) => [type, keys.filter((key) => !TYPE_KEYS.has(key))]),
);

function isNode(value: unknown): value is Node {
  return typeof (value as Node | undefined)?.type === "string";
}

/** The nodes of Svelte, Flow and the like are not in the table. */
function keysOf(node: Node): readonly string[] {
  return (
    RUN_TIME_KEYS.get(node.type) ?? Object.keys(node).filter((key) => !NOT_CHILDREN.has(key) && !TYPE_KEYS.has(key))
  );
}

export function pushChildren(node: Node, children: Node[]): void {
  if (TYPE_DECLARATIONS.has(node.type)) return;
  for (const key of keysOf(node)) {
    const child = (node as unknown as Record<string, unknown>)[key];
    if (!Array.isArray(child)) {
      if (isNode(child)) children.push(child);
    } else for (const item of child) if (isNode(item)) children.push(item);
  }
}

/** `root` and the nodes below it, in source order. Iterative, as generated code nests deeper than the stack. */
export function descendants(root: Node, enters: (node: Node) => boolean = () => true): Node[] {
  const found: Node[] = [];
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    found.push(node);
    if (enters(node)) for (const child of childrenOf(node).reverse()) stack.push(child);
  }
  return found;
}

const sortedChildren = memoized((node: Node) => childrenOf(node).sort((a, b) => a.range[0] - b.range[0]));

/** The innermost node at a position, types apart. ESLint's own search visits every member of a class on the way. */
export function nodeAt(source: SourceCode, position: number): Node {
  for (let node: Node = source.ast; ;) {
    const children = sortedChildren(node);
    const child = children[firstPassing(children, ({ range }) => range[0] > position) - 1];
    if (!child || child.range[1] <= position) return node;
    node = child;
  }
}

/** The nodes that run as a part of some code, which leaves out the bodies of its functions. */
export function ownNodes(nodes: readonly Node[]): Node[] {
  return nodes.flatMap((root) => descendants(root, (node) => !isFunction(node)));
}
