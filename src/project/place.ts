import type { Binding } from "../lower/variables.ts";
import type { Node } from "../syntax/nodes.ts";
import type { Owner } from "./owners.ts";

/** Where a chain of fields and entries starts, which decides who else can reach it. */
export type Root =
  | { readonly kind: "object"; readonly owner: Owner; readonly binding?: Binding | undefined }
  | { readonly kind: "variable"; readonly binding: Binding }
  /** What a module exports without giving it a name. */
  | { readonly kind: "export"; readonly value: Node }
  | { readonly kind: "global" }
  /** An async store, whose entries only the rule on stores judges. */
  | { readonly kind: "store" }
  /** An argument of the entry point: shared only if callers pass the same object. */
  | { readonly kind: "parameter"; readonly name: string }
  /** The result of a call that we cannot see into. One that was waited for is an answer, and no live state. */
  | { readonly kind: "foreign"; readonly isAnswer?: boolean };

/** What is known of the key of an entry. */
export interface Key {
  /** Equal for expressions that give the same key. */
  readonly identity: string;
  /**
   * `given`: an argument of the call, as it is. `made`: produced by the call, like a counter or a random id.
   * `loaded`: taken from something that the call waited for. `listed`: one of many, in a loop over such a thing.
   */
  readonly origin: "constant" | "given" | "derived" | "made" | "loaded" | "listed";
  readonly name: string | undefined;
}

const ANY_KEY: Key = { identity: "*", origin: "derived", name: undefined };
const GUESSED = "(guessed) ";
let nextId = 0;

/** A variable, field or entry. Places are interned, so `===` compares them. */
export class Place {
  readonly id: number = nextId++;
  readonly root: Root;
  readonly parent: Place | undefined;
  readonly field: string | undefined;
  readonly key: Key | undefined;
  /** Stands for this place under every key, and in every function: the unit in which rival writers are found. */
  readonly family: Place;
  #fields: Map<string, Place> | undefined;
  #entries: Map<string, Place> | undefined;

  private constructor(root: Root, family?: Place, parent?: Place, field?: string, key?: Key) {
    this.root = root;
    this.family = family ?? this;
    this.parent = parent;
    this.field = field;
    this.key = key;
  }

  static atRoot(root: Root, family?: Place): Place {
    return new Place(root, family);
  }

  /** A field that has been asked for before. */
  knownField(name: string): Place | undefined {
    return this.#fields?.get(name);
  }

  /** `instances` is the place of `this` in the object's class, when that is known. */
  fieldNamed(name: string, instances: Place = this.family): Place {
    let child = this.knownField(name);
    if (child) return child;
    child = new Place(this.root, instances === this ? undefined : instances.fieldNamed(name), this, name);
    (this.#fields ??= new Map()).set(name, child);
    return child;
  }

  entry(key: Key = ANY_KEY): Place {
    let child = this.#entries?.get(key.identity);
    if (child) return child;
    const isOwnFamily = this.family === this && key === ANY_KEY;
    child = new Place(this.root, isOwnFamily ? undefined : this.family.entry(), this, undefined, key);
    (this.#entries ??= new Map()).set(key.identity, child);
    return child;
  }

  /** Whether `other` is this place or lies inside it. */
  covers(other: Place | undefined): boolean {
    for (; other; other = other.parent) if (other === this) return true;
    return false;
  }

  /** The collection for an entry, and otherwise the place itself. */
  get collection(): Place {
    return this.key && this.parent ? this.parent : this;
  }

  /** It stands for state behind a pair of methods, such as `getUser` and `setUser`, that we know only by name. */
  get isGuessed(): boolean {
    return this.field?.startsWith(GUESSED) === true || this.parent?.isGuessed === true;
  }

  guessedField(noun: string): Place {
    return this.fieldNamed(GUESSED + noun);
  }

  /** The keys on the way from the root. */
  get keys(): Key[] {
    return [...(this.parent?.keys ?? []), ...(this.key ? [this.key] : [])];
  }
}
