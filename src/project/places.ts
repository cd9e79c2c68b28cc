import { findMember, isClass, type Owner, type Owners } from "./owners.ts";
import type { Binding, Variables } from "../lower/variables.ts";
import { lastName, propertyOf, unwrap, type Node } from "../syntax/nodes.ts";
import { Place } from "./place.ts";

/** What the source says about a place. */
export interface Declaration {
  readonly node: Node | undefined;
  readonly type: Node | undefined;
  readonly values: readonly Node[];
}

const UNDECLARED: Declaration = { node: undefined, type: undefined, values: [] };
const GLOBAL_OBJECTS = new Set(["globalThis", "window", "global", "self"]);
const MAX_ALIAS_CHAIN = 20;

/** The places of one file, as far as they can be named without following the flow. */
export class Places {
  readonly #variables: Variables;
  readonly #owners: Owners;
  readonly #roots = new Map<Owner | Binding, Place>();
  readonly #declarations = new Map<Place, Declaration>();
  readonly #declaredOwners = new Map<Declaration, Owner | undefined>();
  readonly #global = Place.atRoot({ kind: "global" });
  /** Objects of unknown origin may be the same object, so they are one family. */
  readonly #anyObject = Place.atRoot({ kind: "foreign" });
  #aliasChain = 0;

  constructor(variables: Variables, owners: Owners) {
    this.#variables = variables;
    this.#owners = owners;
  }

  ofOwner(owner: Owner, binding?: Binding): Place {
    let place = this.#roots.get(owner);
    if (!place) {
      const holder = owner.isInstance ? undefined : owner.node.parent;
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
    const names: string[] = [];
    for (node = unwrap(node); node.type === "MemberExpression"; node = unwrap(node.object)) {
      const name = lastName(node);
      if (name === undefined) return undefined;
      names.push(name);
    }
    const owner = node.type === "ThisExpression" ? this.#owners.ofThisAt(node) : undefined;
    const binding = node.type === "Identifier" ? this.#variables.bindingOf(node) : undefined;
    const root = owner ? this.ofOwner(owner) : binding && this.ofVariable(binding);
    return root && names.reduceRight((place, name) => this.fieldOf(place, name), root);
  }

  /** The class or literal, in this file, of the object at a place. */
  ownerOf(place: Place): Owner | undefined {
    if (!place.parent && place.root.kind === "object") return place.root.owner;
    const declaration = this.declarationOf(place);
    if (declaration === UNDECLARED) return undefined;
    if (!this.#declaredOwners.has(declaration)) this.#declaredOwners.set(declaration, this.#findOwner(declaration));
    return this.#declaredOwners.get(declaration);
  }

  #findOwner({ type, values }: Declaration): Owner | undefined {
    for (const value of values) {
      const made = unwrap(value);
      const constructor = made.type === "NewExpression" && this.#owners.constructorNamed(made.callee);
      if (constructor) return this.#owners.instancesOf(constructor);
    }
    const named = type?.type === "TSTypeReference" && this.#owners.constructorNamed(type.typeName);
    return named ? this.#owners.instancesOf(named) : undefined;
  }

  declarationOf({ family }: Place): Declaration {
    let declaration = this.#declarations.get(family);
    if (!declaration) this.#declarations.set(family, (declaration = this.#findDeclaration(family)));
    return declaration;
  }

  #findDeclaration({ root, parent, field }: Place): Declaration {
    if (!parent) {
      if (root.kind === "variable") return declarationOfVariable(root.binding);
      return root.kind === "object" ? { ...UNDECLARED, values: [root.owner.node] } : UNDECLARED;
    }
    if (field === undefined) return { ...UNDECLARED, type: elementType(this.declarationOf(parent)) };
    const member = findMember(this.ownerOf(parent), field);
    if (member) return { node: member.declaration, type: member.type, values: member.values };
    const values = this.declarationOf(parent).values.flatMap((value) => propertyOf(unwrap(value), field) ?? []);
    return values.length > 0 ? { ...UNDECLARED, values } : UNDECLARED;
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
    const { type } = identifier.parent;
    const isWhole = type === "VariableDeclarator" || type === "AssignmentExpression" || type === "AssignmentPattern";
    return writeExpr && isWhole && writeExpr.parent === identifier.parent ? [writeExpr] : [];
  });
  const node = id?.parent.type === "VariableDeclarator" ? id.parent : undefined;
  return { node, type: id?.typeAnnotation?.typeAnnotation, values };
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
