// What a model can say of a store that answers asynchronously.

/** What holds for a store that answers asynchronously. */
export interface StoreTraits {
  /** It refuses an outdated write. */
  readonly protectsItself?: boolean;
  /** Its owner gets no other event while it waits for this store, unless the call has the option of this name. */
  readonly holdsEventsUnless?: string;
  /** A read gives an object that is always there, with the entry in a field. */
  readonly wrapsResult?: boolean;
  /** The argument after a call's key and value says which store is meant. */
  readonly isChosenByArgument?: boolean;
  /** The flags that make a write conditional, where no others do. */
  readonly conditions?: readonly string[];
  /** A write takes one object, whose fields are the entries. A callback gets the result alone. */
  readonly writesFields?: boolean;
  /** Its keys are paths, whichever module or object a call goes through. */
  readonly isFileSystem?: boolean;
  /** Often one process is its only user, so that a lock in that process can be enough. */
  readonly isLocal?: boolean;
  /** How its Redis commands are spelled. */
  readonly commands?: {
    readonly increment: string;
    readonly hashIncrement: string;
    readonly options: "listed" | "object";
  };
}

/** What a call does to an entry of a store. A read and a write are a pair only if their nouns agree. */
export interface EntryUse {
  readonly action:
    | "read"
    | "exists"
    | "write"
    | "remove"
    /** It adds to a number, a list or a set in one step. */
    | "add"
    /** It gives the entry a new expiry. */
    | "prolong"
    /** It makes one more of something that has no key, such as a tab. */
    | "create"
    /** It puts the entry that its first argument names in the place of the second. */
    | "move";
  readonly noun: string;
  /** It has no key. */
  readonly isKeyless?: boolean;
  /** After the key comes one field or member, or several. An object in that place has fields as its keys. */
  readonly fields?: "one" | "several";
  /** The index of the value, if it does not follow the key and field. */
  readonly value?: number;
  /** A read gives many items. */
  readonly isList?: boolean;
  /** It is over when the call returns. */
  readonly isImmediate?: boolean;
  /** It fails if the thing is already there. */
  readonly refusesSecond?: boolean;
  /** With an option of this name, a search is for something to start from, and not for what is to be made. */
  readonly unless?: string;
}
