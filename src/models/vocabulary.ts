// All that a model can say of a library. The rest of the analysis knows these words, and no library by name.
import type { QueryLanguage } from "./queries.ts";
import type { EntryUse, StoreTraits } from "./stores.ts";
import type { ViewRole } from "./views.ts";

import type { Client, Server } from "./serving.ts";

export type CollectionKind = "map" | "set" | "array";

/** When, and how often, a call runs a function that it is given. */
export type CallbackRole =
  /** For each element, before the call returns. */
  | "iterator"
  /** Once, before the call returns. */
  | "immediate"
  | "then"
  | "executor"
  /** The body of a compiled async function. */
  | "coroutine"
  | "locked"
  /** Once, later. */
  | "timer"
  | "completion"
  | "single-event"
  /** Any number of times, later. */
  | "listener"
  | "interval"
  /** Never: the call takes it off a list of listeners. */
  | "removed"
  /** By a runner that waits for each in turn. */
  | "test"
  /** Through a function that the call returns. */
  | "forwarded"
  /** By code that we cannot see, whose result the caller uses. */
  | "wrapped"
  /** By code that we cannot see, whose result the caller drops. */
  | "registered";

/** What holds for a lock, whichever of its methods takes it. */
export interface LockTraits {
  /** It lets in as many holders as its first argument, or this option of it, says. */
  readonly permits?: {
    readonly option?: string;
    readonly isUnlimitedByDefault?: boolean;
    /** The property or method that changes the number later. */
    readonly setter?: string;
  };
  /** What a caller that takes it gets: a function that releases it, a pair that ends in one, or an object. */
  readonly handle?: "function" | "pair" | "object";
  /** A function with a parameter keeps the lock until it calls that parameter. */
  readonly waitsForDone?: boolean;
  /** The option with which it lets its holder in again. */
  readonly reentrantOption?: string;
  /** There is one such object for all threads and tabs, and a key names each of its locks. */
  readonly isGlobal?: boolean;
  /** How it tells keys apart, if it does so as a `Map` does. */
  readonly comparesKeys?: "by identity";
}

/** How a call takes a lock. */
export interface LockMethod {
  /** The index of the function to run. Nothing if the call gives the lock to its caller. */
  readonly section?: number | "last" | "after options";
  /** Its section is a list of functions, each of which takes the lock for itself. */
  readonly runsEach?: boolean;
  /** The index of the argument, or the name of the option, that says how many permits it takes. */
  readonly weight?: number | string;
  /** The first argument is a key or a list of them, or the call takes every key. */
  readonly keys?: "one" | "several" | "all";
  /** An array in the place of its one key is a list of keys. */
  readonly acceptsList?: boolean;
  /** Readers wait only for writers, and loads only for loads. */
  readonly mode?: "read" | "load";
  /** It never waits: it gives something falsy if the lock is held. */
  readonly isTry?: boolean;
  /** It is a free function, and the object that the lock belongs to comes before its other arguments. */
  readonly takesOwner?: boolean;
  /** The names of the options in an object after the key. */
  readonly options?: {
    readonly mode: string;
    readonly exclusive: string;
    /** If the lock is held, the section runs without it, and is given nothing. */
    readonly tries: string;
    /** It takes the lock from its holder, who runs on. */
    readonly steals: string;
  };
}

/** A function, class or object of a library. */
export interface Api {
  readonly members?: Members;
  /** Stands for every member that is not listed, such as the tables of a database client. */
  readonly anyMember?: Api;
  /** What calling or constructing it gives. A type annotation with its name stands for the same. */
  readonly gives?: Api | "its receiver" | "its argument" | "an instance of its argument";

  // Said of an object.
  readonly collection?: CollectionKind;
  readonly lock?: LockTraits;
  readonly store?: StoreTraits;
  /** Each query makes its own copy of such an object, as of a database row. A call is given the methods of one. */
  readonly isMadePerQuery?: boolean;
  /** The library calls these methods of a subclass, or of the object that it is made with, one at a time. */
  readonly callsInTurn?: readonly string[];

  /** What it holds goes with a task through its waits, so a lock that uses it can know its own holder. */
  readonly followsTask?: boolean;
  /** Only a page in a browser has it, and a page has one user. */
  readonly isOfPage?: boolean;
  /** Another thread has handed it over. */
  readonly isFromOtherThread?: boolean;

  // Said of a call.
  readonly runs?: CallbackRole;
  /** It starts its coroutine itself, where others give a function that does. */
  readonly startsAtOnce?: boolean;
  /** How its callback undoes a run when the next one starts: by what it returns, or through this parameter. */
  readonly cleanup?: "returned" | number;
  readonly takes?: LockMethod;
  /** It takes no lock, but waits until its lock has no holder at all, or has room for one more. */
  readonly waitsUntil?: "idle" | "free";
  readonly entry?: EntryUse;
  /**
   * `batch`: it gives an object that collects commands for its receiver. `transaction`: such a batch, which fails if a
   * watched key has changed. `watch`: it watches keys. `check`: it makes its batch fail if an entry has changed.
   * `command`: its first argument names the command to send.
   */
  readonly sends?: "batch" | "transaction" | "watch" | "check" | "command";
  /** It merges an object into the `state` of its receiver, at once or on the next render. */
  readonly patchesState?: "now" | "later";
  /** It gives that `state`. */
  readonly readsState?: boolean;
  /** It throws if the work has been cancelled. */
  readonly checksSignal?: boolean;
  /** It throws unless its first argument is truthy. */
  readonly asserts?: boolean;
  /** Repeating it costs little: always, or as long as its result is kept as it came. */
  readonly isCheap?: true | "if unparsed";

  /** Its promise waits for an event, or for listeners, of its receiver or its first argument. */
  readonly waitsForEvent?: boolean;
  /** It takes the text of a function that it is given, and runs that where the function's module is not. */
  readonly sendsAsText?: boolean;

  readonly clearsTimer?: boolean;
  /** Neither it nor any of its members gives a promise. */
  readonly isSynchronous?: boolean;
  /** A second call with the same arguments changes nothing: always, or with this option. */
  readonly isIdempotent?: true | string;
  /** The user can start nothing else until it is over. */
  readonly isModal?: boolean;
  /** Its methods work on their first argument. It holds nothing itself. */
  readonly isToolbox?: boolean;

  readonly endsProgram?: boolean;
  /** It wraps an object, and all within it, in a proxy. */
  readonly makesProxy?: boolean;
  /** Its promises have methods that a native one lacks. */
  readonly hasOwnPromises?: boolean;
  /** The event comes once in the life of a program. */
  readonly happensOnce?: boolean;
  /** A framework calls the method of this name once, before it serves anything. A call's callback is all that one process runs. */
  readonly startsApplication?: boolean;
}

/** Where the work of a library's calls is done, which says how long a wait for it takes. */
export interface Workplace {
  readonly where: "remote" | "local";
  readonly packages: readonly string[];
  readonly globals: readonly string[];
}

export type Members = Readonly<Record<string, Api>>;

export interface Model {
  /** The documentation that the model rests on. */
  readonly docs: string;
  /** By import path. Each stands for its module and for the default export, and its members for the other exports. */
  readonly modules?: Members;
  readonly globals?: Members;
  /** The functions and methods that are known by their name alone, wherever they come from. */
  readonly names?: Members;
  /** The objects that are known by the name of their type alone. */
  readonly types?: Members;
  readonly serves?: Server;
  readonly client?: Client;
  readonly works?: Workplace;
  /** A package that depends on one of these is a program for one user's device, such as a desktop program or an extension. */
  readonly shells?: readonly string[];
  /** How it spells the queries of a database. */
  readonly queries?: QueryLanguage;
  /** What the names of a framework mean to components. They are known wherever they come from, as many are auto-imported. */
  readonly view?: Readonly<Record<string, ViewRole>>;
  /** The keys under which an update asks the database itself to work out a field. */
  readonly fieldOperators?: readonly string[];
  /** The keys under which an update lists the fields that it overwrites. */
  readonly fieldSetters?: readonly string[];
  /** The fields by which the store refuses a value that is outdated. */
  readonly revisionFields?: readonly string[];
  /** The options and flags that make a write conditional, or a part of a transaction. */
  readonly conditions?: readonly string[];
}

/** Several names for one thing. */
export function each<const T extends Api | ViewRole = Api>(names: string, api: T): Readonly<Record<string, T>> {
  return Object.fromEntries(names.split(" ").map((name) => [name, api]));
}
