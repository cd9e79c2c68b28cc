// The part of the vocabulary for frameworks that run a function for each request or job, and for shared clients.

/** How a framework runs a handler. */
export interface Handling {
  /** How many of its parameters belong to the request, if not all do. */
  readonly parameters?: number;
  /** The framework goes on to other handlers of the same request when it is done. */
  readonly comesFirst?: boolean;
  /** The functions that it gives to a method of this name run when those other handlers have answered. */
  readonly resumesIn?: string;
  /** How many runs are under way at once: an option, or the argument before the handler. Unlimited if left out. */
  readonly concurrency?: { readonly option?: string; readonly isArgument?: boolean; readonly byDefault: number };
  /** The first argument is a path, by which the call is known even where its receiver is not. */
  readonly followsPath?: boolean;
  /** The first argument is one of these, by which the call is known even where its receiver is not. */
  readonly events?: readonly string[];
  /** The handler is this option, and no argument of its own. */
  readonly option?: string;
  /** It holds only if nothing else is known of the function. */
  readonly isFallback?: boolean;
}

export type Handlers = Readonly<Record<string, Handling>>;

/** Makes one instance of a class for the whole program, unless it is told otherwise. */
export interface Injection {
  /** The decorators of such classes. */
  readonly providers: readonly string[];
  /** The option that chooses a scope, and the scope in which each class that asks for a provider gets its own. */
  readonly option: string;
  readonly holderScope: string;
  /** A class that has one of these as its scope, or injected, is made for each request. */
  readonly requestTokens: readonly string[];
}

export interface Server {
  readonly packages: readonly string[];

  /** The objects by which it is reached without an import. */
  readonly globals?: readonly string[];

  // How a handler is known.
  /** The types of a parameter that stands for one request, and those of them that need no import. */
  readonly types?: readonly string[];
  readonly globalTypes?: readonly string[];
  /** The same for a job, whose type does not say how many run at once. */
  readonly jobTypes?: readonly string[];
  readonly handlerTypes?: readonly string[];
  /** The calls that are given a handler. */
  readonly registers?: Handlers;
  /** By the name under which a module exports it, or which it has in the default export. */
  readonly exports?: Handlers;
  readonly defaultExport?: Handlers;
  /** By its decorator, by its name in a provider, or by the decorator of its class. */
  readonly decorators?: Handlers;
  readonly methods?: Handlers;
  readonly classes?: Readonly<Record<string, Handling & { readonly method: string }>>;
  /** It makes a handler of the function, or of the exports of the module, that it opens. */
  readonly directive?: string;
  /** Members that only a request has, members that other objects have too, and members of the second parameter. */
  readonly signs?: readonly string[];
  readonly parts?: readonly string[];
  readonly answers?: readonly string[];

  // What belongs to a request.
  /** The functions that give a part of the request under way. */
  readonly current?: readonly string[];
  /** The members that give what the client has sent to be stored. */
  readonly payload?: readonly string[];
  /** The members of a request that all requests have in common. */
  readonly lasting?: readonly string[];

  // How long an object lives.
  readonly injection?: Injection;
  /** The base classes of which each request gets an instance, and those of which one instance serves many. */
  readonly ownBases?: readonly string[];
  readonly sharedBases?: readonly string[];
}

/** An object that applies a setting to all its later calls. */
export interface Client {
  /** `@scope/*` stands for all packages of that scope. */
  readonly packages: readonly string[];
  /** The methods that change a setting, and the members that hold some. */
  readonly setters?: readonly string[];
  readonly settings?: readonly string[];
  /** The members that make no use of the settings. */
  readonly inert?: readonly string[];
  /** It keeps the settings of each request apart by itself. */
  readonly isPerRequest?: boolean;
}

/** Several names for one way of handling. */
export function handlers(names: string, handling: Handling): Handlers {
  return Object.fromEntries(names.split(" ").map((name) => [name, handling]));
}
