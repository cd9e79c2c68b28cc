import type { Owner } from "../calls/owners.ts";
import type { Binding } from "../calls/variables.ts";

/** Where a chain of fields and entries starts, which decides who else can reach it. */
export type Root =
  | { readonly kind: "object"; readonly owner: Owner; readonly binding?: Binding | undefined }
  | { readonly kind: "variable"; readonly binding: Binding }
  | { readonly kind: "global" }
  /** An argument of the entry point: shared only if callers pass the same object. */
  | { readonly kind: "parameter"; readonly name: string }
  /** The result of a call that we cannot see into. */
  | { readonly kind: "foreign" };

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
  #children: Map<string, Place> | undefined;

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

  /** `instances` is the place of `this` in the object's class, when that is known. */
  fieldNamed(name: string, instances?: Place): Place {
    return this.#child(`.${name}`, instances ?? this.family, name, undefined);
  }

  entry(key: Key = ANY_KEY): Place {
    return this.#child(`[${key.identity}`, this.family, undefined, key);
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

  #child(segment: string, parentFamily: Place, field: string | undefined, key: Key | undefined): Place {
    let child = (this.#children ??= new Map()).get(segment);
    if (child) return child;
    const isOwnFamily = parentFamily === this && (key === undefined || key === ANY_KEY);
    const family = isOwnFamily
      ? undefined
      : field === undefined
        ? parentFamily.entry()
        : parentFamily.fieldNamed(field);
    this.#children.set(segment, (child = new Place(this.root, family, this, field, key)));
    return child;
  }
}
