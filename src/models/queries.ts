// All that a model can say of a database client. A query is a chain of calls, each of which adds a part to it.

/** `save` stores an object, which may be new or loaded. `make` only builds one. */
export type Action = "find" | "list" | "count" | "insert" | "update" | "delete" | "upsert" | "save" | "make";

/** What an argument, or an option, is. */
export type Part =
  | "table"
  /** An object of columns, or an expression that is built from them. */
  | "filter"
  /** A primary key, or else a filter. */
  | "id"
  /** It and the arguments after it: a filter, or a column with an operator and a value. */
  | "comparison"
  /** The columns to store. A column's name may also be followed by its value. */
  | "data"
  /** The columns that the database itself adds to. */
  | "amounts"
  /** The object to store or remove. */
  | "row"
  | "options"
  | "lock"
  | "conflict"
  | "transaction";

export interface QueryMethod {
  readonly does?: Action;
  readonly args?: readonly Part[];
  /** It is this method only if its options have that key. */
  readonly needs?: string;
  /** It locks the rows that it reads. */
  readonly locks?: boolean;
  /** With it, an insert copes with a row that is already there. */
  readonly settlesConflict?: boolean;
  readonly throwsIfAbsent?: boolean;
  /** Its filter has to be a unique key. */
  readonly isByUniqueKey?: boolean;
}

/** How to recognise, in the text that defines a table, what its columns are. */
export interface SchemaSyntax {
  /** The ending of the files that hold a schema in a language of its own, and the word that starts a table there. */
  readonly files?: { readonly ending: string; readonly keyword: string };
  /** Matches the declaration of a column that is unique on its own. */
  readonly uniqueColumn: RegExp;
  /** Each match captures the columns of one unique index. */
  readonly uniqueIndexes: readonly RegExp[];
  /** Saving an outdated object fails. */
  readonly checksVersion?: RegExp;
  /** The table has a version, which saving raises but does not compare. */
  readonly countsVersion?: RegExp;
  /** Matches a column whose default is filled in on loading, so that the database may not hold what was read. */
  readonly filledIn?: RegExp;
  /** Matches such a column if the database, which adds to nothing as to 0, comes to the same sum. */
  readonly filledInAsZero?: RegExp;
}

/** How a write tells that it has found no row. */
export interface Counting {
  /** The methods that tell how many rows they changed, by the method that each replaces. */
  readonly methods?: Readonly<Record<string, string>>;
  /** Or else a further call, which only PostgreSQL and SQLite have. */
  readonly call?: string;
  /** True if `$result` says that no row was changed. */
  readonly missed: string;
}

/** Code for the suggestions, in which `$table`, `$column`, `$value` and the like are filled in. */
export interface Spellings {
  /** The names in this code that come from the library's first module. */
  readonly imports?: readonly string[];
  /** The new value of a column that the database adds `$value` to, or takes it from, as `$sign` says. */
  readonly add?: {
    readonly code: string;
    /** The same for a column that may hold null. */
    readonly orNull?: string;
  };
  /** The key that takes the place of the one for plain values, so that the database adds them. */
  readonly addUnder?: string;
  /** The new value of a list that gets `$value` at its end. Only for columns whose declaration matches. */
  readonly append?: { readonly code: string; readonly columns: RegExp };
  readonly conditional?: Counting & {
    /** A further property of the filter or, if it starts with a dot, a further call after it. */
    readonly equal: string;
    /** It holds for null too. */
    readonly unequal?: string;
    /** A comparison with null finds the rows that hold it. */
    readonly matchesNull?: boolean;
    readonly atLeast?: string;
    readonly isNull?: string;
    /** The name of a setting under which the operators of `unequal` and `atLeast` are refused. */
    readonly noOperatorsWith?: string;
    /** For a filter that is an expression: what asks for both `$filter` and `$condition`. */
    readonly both?: string;
    /** From this major version on, the update that gives its row takes any filter, and fails with `code` if none matches. */
    readonly failsWith?: { readonly since: number; readonly code: string };
  };
  readonly removal?: Counting;
  /** A further call, with which an insert leaves a row with the same `$columns` alone. Only for tables that match. */
  readonly ignoreConflict?: { readonly code: string; readonly tables: RegExp };
  /** A further call or, without a dot, an option, with which a read locks its row. */
  readonly rowLock?: string;
  /** Takes PostgreSQL's lock for the text `$key`, until `$transaction` ends. */
  readonly advisoryLock?: string;
  readonly transaction?: {
    /** The function that runs a callback in a new transaction. */
    readonly start: string;
    /** What the callback's parameter is usually called. */
    readonly name: string;
    /** A query is given the transaction as the option of that name, and not as its client. */
    readonly isOption?: boolean;
    /** A transaction has the same type as the client, and fails if it is asked for another. */
    readonly passesForClient?: boolean;
  };
}

/** The drivers that a client has as paths within its package. */
export interface Drivers {
  readonly package: string;
  /** The paths that are no drivers. */
  readonly others: RegExp;
  /** These have answered by the time that a call returns. */
  readonly synchronous: readonly string[];
  readonly withoutTransactions: RegExp;
}

export interface QueryLanguage {
  /** What a query starts with, unless a method is given the table: `users.find()`, `db.users.find()`, `db("users")`. */
  readonly tableIs: "receiver" | "member" | "call" | "argument";
  /** Any method may be given a class first, which then is the table. */
  readonly takesEntity?: boolean;
  /** The methods that give the table which their last argument names. */
  readonly tableGetters?: readonly string[];
  readonly methods: Readonly<Record<string, QueryMethod>>;
  /** The methods of a row that has been loaded. */
  readonly rowMethods?: Readonly<Record<string, QueryMethod>>;
  readonly options?: Readonly<Record<string, Part>>;
  /** The keys of a filter that hold further filters. */
  readonly groups?: readonly string[];
  /** In a filter that is an expression, the function that tests for equality. */
  readonly equals?: string;
  /** The keys of an update that hold plain values. Any other key with the same first character holds amounts. */
  readonly setters?: readonly string[];
  /** The keys, functions and tags with which a value is worked out by the database. */
  readonly computes?: readonly string[];
  /** The functions that run a callback in a transaction, or start one. */
  readonly transactions?: readonly string[];
  /** Of two transactions that change one row, the second always fails. */
  readonly hasSnapshots?: boolean;
  /** Saving sends only what was added to an array, and refuses any other outdated change to one. */
  readonly tracksArrays?: boolean;
  /** The key under which a loaded row has the numbers of its related rows. */
  readonly relationCounts?: string;
  /** The method of a row after which saving it fails if it is outdated. */
  readonly asksForVersion?: string;
  /** The codes and classes by which a program knows a unique violation. */
  readonly violations?: readonly string[];
  /** The keys under which an update changes related rows, and not a column. */
  readonly nestedWrites?: readonly string[];
  /** The hooks that run once for each new row. */
  readonly creationHooks?: readonly string[];
  /** The hooks that run along with a write. As decorators they start with a capital. */
  readonly writeHooks?: readonly string[];
  /** The methods with which a project wraps the client's own. */
  readonly extenders?: readonly string[];
  /** A list of filters asks for any of them. */
  readonly listsAlternatives?: boolean;
  readonly drivers?: Drivers;
  /** On this database its driver has answered by the time that a call returns. */
  readonly answersAtOnceOn?: "sqlite";
  readonly schema?: SchemaSyntax;
  readonly spellings?: Spellings;
}

/** Several names for one method. */
export function methods(names: string, method: QueryMethod = {}): Record<string, QueryMethod> {
  return Object.fromEntries(names.split(" ").map((name) => [name, method]));
}
