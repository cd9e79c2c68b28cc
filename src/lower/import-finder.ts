import { isHookName } from "../models/conventions.ts";
import { namesWhere } from "../models/libraries.ts";
import { append, cached, firstFound, memoized, NONE } from "../syntax/lookups.ts";
import { keyName, lastName, nameOfRoutine, type Node, rootOf, type Routine, unwrap } from "../syntax/nodes.ts";
import { typeOfDeclared, typeOfProperty } from "../syntax/types.ts";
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
  readonly #known = new Map<Binding | string, Binding | undefined>();

  constructor(variables: Variables, outline: Outline) {
    this.#variables = variables;
    this.#outline = outline;
  }

  behind(expression: Node, hops = MAX_HOPS): Binding | undefined {
    let node = unwrap(expression);
    const fields: (string | undefined)[] = [];
    for (let inner = sourceWithin(node); inner; inner = sourceWithin(node)) {
      if (node.type === "MemberExpression") fields.unshift(lastName(node));
      node = unwrap(inner);
    }
    if (hops === 0) return undefined;
    const binding = this.#variables.bindingOf(node);
    if (binding?.imported) return binding;
    const key = node.type === "ThisExpression" ? fields.shift() : binding;
    if (key === undefined) return undefined;
    const sources = typeof key === "string" ? (fieldSources(this.#outline).get(key) ?? NONE) : this.#sourcesOf(key);
    // In `needs.users`, the type of `needs` may say what `users` is.
    const ofProperty =
      fields.length > 0 ? firstFound(sources, (source) => typeOfProperty(source ?? undefined, fields[0])) : undefined;
    return ofProperty ? this.behind(ofProperty, hops - 1) : cached(this.#known, key, () => this.#first(sources, hops));
  }

  /** The type and the first value of a variable that may hold lasting state. */
  #sourcesOf({ variable, home }: Binding): readonly (Node | null | undefined)[] {
    const [declared, id] = [variable.defs[0]?.node, variable.identifiers[0]];
    if (declared?.type !== "VariableDeclarator") {
      const fallback = id?.parent.type === "AssignmentPattern" ? id.parent.right : undefined;
      return this.#isMaker(home) ? [typeOfDeclared(id), fallback] : NONE;
    }
    if (home.type === "Program") return [typeOfDeclared(id), declared.init];
    // What a function has waited for, constructed, or got for its arguments is its own, and no part of a module's state.
    const value = declared.init && rootOf(declared.init);
    const isOwn =
      value?.type === "AwaitExpression" ||
      (value?.type === "NewExpression" && !this.#isMaker(home)) ||
      (value?.type === "CallExpression" && value.arguments.length > 0);
    return isOwn ? NONE : [declared.init];
  }

  /** A constructor, or a factory whose variables live on in the functions that it makes. A component's last for one render. */
  #isMaker(routine: Routine): boolean {
    const name = nameOfRoutine(routine);
    if (name === "constructor") return true;
    const isOfRender = name === undefined || isHookName(name) || /^[A-Z]/.test(name);
    return !isOfRender && this.#outline.summaryOf(routine).waits.length === 0;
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
