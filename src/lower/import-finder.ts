import { namesWhere } from "../models/libraries.ts";
import { append, cached, memoized, NONE } from "../syntax/lookups.ts";
import { keyName, lastName, nameOfRoutine, type Node, rootOf, unwrap } from "../syntax/nodes.ts";
import { importedBy, moduleBehind } from "./links.ts";
import { Outline } from "./outline.ts";
import { type Binding, Variables } from "./variables.ts";

const MAX_HOPS = 4;
const INJECTORS = namesWhere(({ gives }) => gives === "an instance of its argument");

/** What the fields of the file's classes are declared as, and what is stored in them, by name. */
const fieldSources = memoized(({ survey }: Outline): ReadonlyMap<string | undefined, readonly Node[]> => {
  const sources = new Map<string | undefined, Node[]>();
  const note = (name: string | undefined, ...nodes: (Node | null | undefined)[]): void => {
    for (const node of nodes) if (node) append(sources, name, node);
  };
  for (const member of survey.classes.flatMap(({ body }) => body)) {
    if (member.type === "PropertyDefinition")
      note(keyName(member.key, member.computed), member.typeAnnotation?.typeAnnotation, member.value);
    for (const node of member.type === "MethodDefinition" && member.kind === "constructor" ? member.value.params : [])
      if (node.type === "TSParameterProperty")
        note(lastName(node.parameter), node.parameter.typeAnnotation?.typeAnnotation);
  }
  for (const { left, right } of survey.memberAssignments)
    if (rootOf(left).type === "ThisExpression") note(lastName(left), right);
  return sources;
});

/** Finds the imported name that an object or a function comes from, or is made by, from its own file's text alone. */
export class ImportFinder {
  readonly #variables: Variables;
  readonly #outline: Outline;
  readonly #known = new Map<Binding | string | undefined, Binding | undefined>();

  constructor(variables: Variables, outline: Outline) {
    this.#variables = variables;
    this.#outline = outline;
  }

  behind(expression: Node, hops = MAX_HOPS): Binding | undefined {
    let node = unwrap(expression);
    let field: string | undefined;
    for (let inner = sourceWithin(node); inner; inner = sourceWithin(node)) {
      if (node.type === "MemberExpression") field = lastName(node);
      node = unwrap(inner);
    }
    if (hops === 0) return undefined;
    if (node.type === "ThisExpression")
      return cached(this.#known, field, () => this.#first(fieldSources(this.#outline).get(field) ?? NONE, hops));
    const binding = this.#variables.bindingOf(node);
    return (
      binding && (binding.imported ? binding : cached(this.#known, binding, () => this.#ofVariable(binding, hops)))
    );
  }

  #ofVariable({ variable, home }: Binding, hops: number): Binding | undefined {
    const declared = variable.defs[0]?.node;
    const type = variable.identifiers[0]?.typeAnnotation?.typeAnnotation;
    if (declared?.type !== "VariableDeclarator")
      return nameOfRoutine(home) === "constructor" ? this.#first([type], hops) : undefined;
    if (home.type === "Program") return this.#first([type, declared.init], hops);
    // What a function has waited for, constructed, or got for its arguments is its own, and no part of a module's state.
    const value = declared.init && rootOf(declared.init);
    const isOwn =
      value?.type === "AwaitExpression" ||
      value?.type === "NewExpression" ||
      (value?.type === "CallExpression" && value.arguments.length > 0);
    return isOwn ? undefined : this.#first([declared.init], hops);
  }

  #first(nodes: readonly (Node | null | undefined)[], hops: number): Binding | undefined {
    for (const node of nodes.slice(0, MAX_HOPS)) {
      const binding = node ? this.behind(node, hops - 1) : undefined;
      if (binding) return binding;
    }
    return undefined;
  }
}

/** The part of an expression or a type that says where its value comes from. */
function sourceWithin(node: Node): Node | undefined {
  switch (node.type) {
    case "MemberExpression":
      return node.object;
    case "AwaitExpression":
      return node.argument;
    case "LogicalExpression":
      return node.right;
    case "TSTypeReference":
      return node.typeName;
    case "TSUnionType":
      return node.types[0];
    case "CallExpression":
    case "NewExpression":
      return (INJECTORS.has(lastName(node.callee) ?? "") && node.arguments[0]) || node.callee;
    default:
      return undefined;
  }
}

/** The path, as it is written, that a variable is imported from. */
export function pathOfImport({ variable }: Binding): string | undefined {
  const declared = variable.defs[0]?.node;
  if (declared?.type === "TSImportEqualsDeclaration") return moduleBehind(declared.moduleReference);
  return declared?.type === "VariableDeclarator" ? moduleBehind(declared.init) : importedBy(declared)?.module;
}
