import { frozenLiteralOf } from "../lower/links.ts";
import { GLOBAL_OBJECTS } from "../lower/spellings.ts";
import type { Binding, Variables } from "../lower/variables.ts";
import { cached } from "../syntax/lookups.ts";
import { argumentOf, type CallNode, consumerOf, lastName, type Node, propertyOf, unwrap } from "../syntax/nodes.ts";
import { resultsOf } from "../syntax/routines.ts";
import { typeOfDeclared, typeOfProperty } from "../syntax/types.ts";
import { calleeOf } from "./callees.ts";
import type { File } from "./file.ts";
import { definitionOf, importOf } from "./imports.ts";
import { apiOf } from "./makers.ts";
import { findMember, isClass, type Owner, type Owners } from "./owners.ts";
import { Place } from "./place.ts";

/** What the source says about a place. */
export interface Declaration {
  readonly node: Node | undefined;
  readonly type: Node | undefined;
  readonly values: readonly Node[];
}

const UNDECLARED: Declaration = { node: undefined, type: undefined, values: [] };
const MAX_ALIAS_CHAIN = 20;

/** The places of a project, as far as they can be named without following the flow. */
export class Places {
  readonly #file: File;
  readonly #variables: Variables;
  readonly #owners: Owners;
  readonly #roots = new Map<Owner | Binding | Node | string, Place>();
  readonly #declarations = new Map<Place, Declaration>();
  readonly #declaredOwners = new Map<Declaration, Owner | undefined>();
  readonly #results = new Map<Node, Owner | undefined>();
  readonly #global = Place.atRoot({ kind: "global" });
  /** Objects of unknown origin may be the same object, so they are one family. */
  readonly #anyObject = Place.atRoot({ kind: "foreign" });
  #aliasChain = 0;

  constructor(file: File) {
    this.#file = file;
    this.#variables = file.variables;
    this.#owners = file.owners;
  }

  ofOwner(owner: Owner, binding?: Binding): Place {
    let place = this.#roots.get(owner);
    if (!place) {
      const holder = owner.isInstance ? undefined : consumerOf(owner.node);
      binding ??= holder?.type === "VariableDeclarator" ? this.#variables.bindingOf(holder.id) : undefined;
      this.#roots.set(owner, (place = Place.atRoot({ kind: "object", owner, binding })));
    }
    return place;
  }

  ofParameter(name: string): Place {
    return Place.atRoot({ kind: "parameter", name }, this.#anyObject);
  }

  ofForeignObject(isAnswer: boolean): Place {
    return Place.atRoot({ kind: "foreign", isAnswer }, this.#anyObject);
  }

  ofGlobal(name: string): Place | undefined {
    return GLOBAL_OBJECTS.has(name) ? this.#global : undefined;
  }

  ofStore(name: string): Place {
    return cached(this.#roots, name, () => Place.atRoot({ kind: "store" }));
  }

  /** The place of what an import leads to. */
  ofDefinition(node: Node): Place {
    if (isClass(node) || node.type === "ObjectExpression") return this.ofOwner(this.#owners.objectOf(node));
    const binding = this.#variables.bindingOf(node);
    return binding
      ? this.ofVariable(binding)
      : cached(this.#roots, node, () => Place.atRoot({ kind: "export", value: node }));
  }

  ofVariable(binding: Binding): Place {
    let place = this.#roots.get(binding);
    if (!place) {
      place = this.#aliasedBy(binding) ?? Place.atRoot({ kind: "variable", binding });
      this.#roots.set(binding, place);
    }
    return place;
  }

  /** A field. It belongs to the class that declares it, so that a base class and its subclass agree on it. */
  fieldOf(object: Place, name: string): Place {
    const known = object.knownField(name);
    if (known) return known;
    let owner = this.ownerOf(object);
    while (owner?.base && findMember(owner.base, name)) owner = owner.base;
    return object.fieldNamed(name, owner && this.ofOwner(owner));
  }

  /** The place that a chain of names refers to. */
  ofExpression(node: Node): Place | undefined {
    const members: Node[] = [];
    for (node = unwrap(node); node.type === "MemberExpression"; node = unwrap(node.object)) {
      if (lastName(node) === undefined) return undefined;
      members.push(node);
    }
    const owner = node.type === "ThisExpression" ? this.#owners.ofThisAt(node) : undefined;
    const binding = node.type === "Identifier" ? this.#variables.bindingOf(node) : undefined;
    // In `state.users`, `state` may be a module.
    const exported =
      binding?.imported && members.length > 0 ? definitionOf(this.#file, members.at(-1) as Node) : undefined;
    if (exported) members.pop();
    const root = exported
      ? this.ofDefinition(exported)
      : owner
        ? this.ofOwner(owner)
        : binding && this.ofVariable(binding);
    return root && members.reduceRight((place, member) => this.fieldOf(place, lastName(member) ?? ""), root);
  }

  /** The class or literal of the object at a place. */
  ownerOf(place: Place): Owner | undefined {
    if (!place.parent && place.root.kind === "object") return place.root.owner;
    const declaration = this.declarationOf(place);
    if (declaration === UNDECLARED) return undefined;
    if (!this.#declaredOwners.has(declaration)) {
      // What is declared by way of itself has no owner.
      this.#declaredOwners.set(declaration, undefined);
      this.#declaredOwners.set(declaration, this.#findOwner(declaration));
    }
    return this.#declaredOwners.get(declaration);
  }

  #findOwner({ type, values }: Declaration): Owner | undefined {
    for (const value of values) {
      const owner = this.ownerOfValue(value);
      if (owner) return owner;
    }
    return type && this.#ownerOfType(type);
  }

  #ownerOfType(type: Node): Owner | undefined {
    if (type.type === "TSUnionType") return type.types.map((each) => this.#ownerOfType(each)).find(Boolean);
    return type.type === "TSTypeReference" ? this.#instancesNamed(type.typeName) : undefined;
  }

  #instancesNamed(name: Node | undefined): Owner | undefined {
    const constructor = name && this.#owners.constructorNamed(name);
    return constructor && this.#owners.instancesOf(constructor);
  }

  /** The class or literal of the object that an expression gives, going by declarations. */
  ownerOfValue(expression: Node): Owner | undefined {
    const node = unwrap(expression);
    if (this.#aliasChain >= MAX_ALIAS_CHAIN) return undefined;
    this.#aliasChain++;
    try {
      if (node.type === "NewExpression") return this.#instancesNamed(node.callee);
      if (node.type === "AwaitExpression") return this.ownerOfValue(node.argument);
      if (node.type === "LogicalExpression" || node.type === "AssignmentExpression")
        return this.ownerOfValue(node.right);
      if (node.type === "CallExpression") return this.#ownerOfResult(node);
      const place = this.ofExpression(node);
      return place && this.ownerOf(place);
    } finally {
      this.#aliasChain--;
    }
  }

  /** What a factory makes, or what a framework injects. */
  #ownerOfResult(call: CallNode): Owner | undefined {
    const frozen = frozenLiteralOf(call);
    if (frozen) return this.#owners.objectOf(frozen);
    const factory = calleeOf(this.#file, call);
    if (!factory)
      return importOf(this.#file, call.callee) &&
        apiOf(this.#file, call.callee)?.gives === "an instance of its argument"
        ? this.#instancesNamed(argumentOf(call, 0))
        : undefined;
    return cached(this.#results, factory, () => {
      this.#results.set(factory, undefined);
      const [owner, other] = new Set(
        resultsOf(factory).map((result) =>
          result.type === "ObjectExpression" ? this.#owners.objectOf(result) : this.ownerOfValue(result),
        ),
      );
      return other ? undefined : owner;
    });
  }

  declarationOf({ family }: Place): Declaration {
    let declaration = this.#declarations.get(family);
    if (!declaration) this.#declarations.set(family, (declaration = this.#findDeclaration(family)));
    return declaration;
  }

  #findDeclaration({ root, parent, field }: Place): Declaration {
    if (!parent) {
      if (root.kind === "variable") return declarationOfVariable(root.binding);
      if (root.kind === "export") return { ...UNDECLARED, values: [root.value] };
      return root.kind === "object" ? { ...UNDECLARED, values: [root.owner.node] } : UNDECLARED;
    }
    if (field === undefined) return { ...UNDECLARED, type: elementType(this.declarationOf(parent)) };
    const member = findMember(this.ownerOf(parent), field);
    if (member) return { node: member.declaration, type: member.type, values: member.values };
    const values = this.declarationOf(parent).values.flatMap((value) => propertyOf(unwrap(value), field) ?? []);
    const type = typeOfProperty(this.declarationOf(parent).type, field);
    return values.length > 0 || type ? { ...UNDECLARED, type, values } : UNDECLARED;
  }

  /** `const self = this`, `const { cache } = this`, and the variable that holds a class or a literal. */
  #aliasedBy(binding: Binding): Place | undefined {
    if (binding.reassigned || this.#aliasChain >= MAX_ALIAS_CHAIN) return undefined;
    const { initial, variable } = binding;
    if (isClass(initial) || initial?.type === "ObjectExpression") {
      return this.ofOwner(this.#owners.objectOf(initial), binding);
    }
    this.#aliasChain++;
    try {
      const exported = binding.imported && variable.identifiers[0] && definitionOf(this.#file, variable.identifiers[0]);
      if (exported) return this.ofDefinition(exported);
      if (initial) return this.ofExpression(initial);
      const property = variable.identifiers[0]?.parent;
      const declarator = property?.parent?.parent;
      if (property?.type !== "Property" || property.computed || declarator?.type !== "VariableDeclarator")
        return undefined;
      const object = declarator.init && this.ofExpression(declarator.init);
      const name = lastName(property.key);
      return object && name !== undefined ? this.fieldOf(object, name) : undefined;
    } finally {
      this.#aliasChain--;
    }
  }
}

function declarationOfVariable({ variable }: Binding): Declaration {
  const id = variable.identifiers[0];
  const values = variable.references.flatMap(({ identifier, writeExpr }) => {
    const user = consumerOf(identifier);
    const type = user?.type;
    const isWhole = type === "VariableDeclarator" || type === "AssignmentExpression" || type === "AssignmentPattern";
    return writeExpr && isWhole && writeExpr.parent === user ? [writeExpr] : [];
  });
  const node = id?.parent.type === "VariableDeclarator" ? id.parent : undefined;
  return { node, type: typeOfDeclared(id), values };
}

/** `V` in `Map<K, V>`, `Record<K, V>`, `Set<V>`, `V[]` and `new Map<K, V>()`. */
export function elementType({ type, values }: Declaration): Node | undefined {
  if (type?.type === "TSArrayType") return type.elementType;
  for (const node of [type, ...values]) {
    const generic = node?.type === "TSAsExpression" ? node.typeAnnotation : node;
    const last = generic && "typeArguments" in generic ? generic.typeArguments?.params.at(-1) : undefined;
    if (last) return last;
  }
  return undefined;
}
