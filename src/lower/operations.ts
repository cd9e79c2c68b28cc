// A function, lowered: what it does, in the order in which it does it. Types and other wrappers are gone, and variables
// are resolved. Nothing here depends on a caller or on another file. `node` is the source that an operation stands for.
import type { CallNode, FunctionNode, Node } from "../syntax/nodes.ts";
import type { Binding } from "./variables.ts";

interface Operation<Kind extends string> {
  readonly kind: Kind;
  readonly node: Node;
}

export interface Constant extends Operation<"constant"> {
  readonly value: unknown;
}

export interface VariableUse extends Operation<"variable"> {
  readonly name: string;
  /** Nothing for a global. */
  readonly binding: Binding | undefined;
}

/** `object.name` or `object[key]`. */
export interface MemberUse extends Operation<"member"> {
  readonly object: Expression;
  readonly name: string | undefined;
  readonly key: Expression | undefined;
  /** The code allows for a missing object. In `a?.b.c`, `a.b` is trusted only as far as `a` is. */
  readonly isOptional: boolean;
}

export interface Invocation extends Operation<"call"> {
  readonly node: CallNode;
  readonly callee: Expression;
  /** Of the function or method. */
  readonly name: string | undefined;
  readonly args: readonly Expression[];
  readonly isNew: boolean;
  readonly isOptional: boolean;
  readonly hasSpread: boolean;
  readonly isWaitedFor: boolean;
}

export interface FunctionValue extends Operation<"function"> {
  readonly node: FunctionNode;
}

export interface Wait extends Operation<"wait"> {
  /** `pause` is the `yield` of a synchronous generator. */
  readonly via: "await" | "yield" | "pause";
  readonly value: Expression;
}

export interface Assignment extends Operation<"assign"> {
  readonly target: Target;
  readonly value: Expression;
  /** The target is a property such as `socket.onclose`. */
  readonly setsListener: boolean;
}

/** `x++`, `x += value`, or with an operator `x ||= value`. */
export interface Update extends Operation<"update"> {
  readonly target: Expression;
  readonly operator: "&&" | "||" | "??" | undefined;
  readonly value: Expression | undefined;
}

export interface Unary extends Operation<"not" | "void" | "minus" | "spread"> {
  readonly value: Expression;
}

export interface Removal extends Operation<"delete"> {
  readonly target: MemberUse;
}

/** `typeof value === "…"`, which for our purposes asks whether something is there. */
export interface TypeTest extends Operation<"typeTest"> {
  readonly value: Expression;
  readonly meansPresent: boolean;
}

export interface Binary extends Operation<"compare" | "in" | "compute" | "logical"> {
  readonly left: Expression;
  readonly operator: string;
  readonly right: Expression;
}

export interface Choice extends Operation<"choice"> {
  readonly test: Expression;
  readonly branches: readonly [whenTrue: Expression, whenFalse: Expression];
}

/** `sequence` gives its last item. `mix` gives something that is made of them all, in a way that does not matter. */
export interface List extends Operation<"sequence" | "mix" | "array"> {
  readonly items: readonly Expression[];
}

export interface Template extends Operation<"template"> {
  readonly texts: readonly string[];
  readonly items: readonly Expression[];
}

export interface Literal extends Operation<"object"> {
  /** A field has no name if it is spread in, computed, or an accessor. */
  readonly fields: readonly {
    readonly name: string | undefined;
    readonly key: Expression | undefined;
    readonly value: Expression;
  }[];
}

/** `tooDeep` stands for code beyond the limit on nesting. */
export type Plain = Operation<"this" | "super" | "unknown" | "tooDeep">;

export type Expression =
  | Plain
  | Constant
  | VariableUse
  | MemberUse
  | Invocation
  | FunctionValue
  | Wait
  | Assignment
  | Update
  | Unary
  | Removal
  | TypeTest
  | Binary
  | Choice
  | List
  | Template
  | Literal;

export interface Fallback extends Operation<"fallback"> {
  readonly target: Target;
  readonly value: Expression;
}

export interface Rest extends Operation<"rest"> {
  readonly target: Target;
}

export interface FieldTargets extends Operation<"fields"> {
  readonly fields: readonly {
    readonly node: Node;
    readonly name: string | undefined;
    readonly key: Expression | undefined;
    readonly target: Target;
  }[];
}

export interface ElementTargets extends Operation<"elements"> {
  readonly elements: readonly (Target | undefined)[];
}

/** Where a value is stored. */
export type Target = Plain | VariableUse | MemberUse | Fallback | Rest | FieldTargets | ElementTargets;

export interface Evaluation extends Operation<"evaluate"> {
  readonly value: Expression;
}

export interface Declarations extends Operation<"declare"> {
  readonly variables: readonly { readonly target: Target; readonly value: Expression }[];
}

export interface Block extends Operation<"block"> {
  readonly statements: readonly Statement[];
  /** The `using` declaration that ends with it, and whether that waits. */
  readonly disposal: { readonly node: Node; readonly waits: boolean } | undefined;
}

/** A chain of `else if` is one list, so that its length does not count as nesting. */
export interface Branches extends Operation<"branches"> {
  readonly branches: readonly { readonly test: Expression; readonly body: Statement }[];
  readonly otherwise: Statement | undefined;
}

export interface Switch extends Operation<"switch"> {
  readonly subject: Expression;
  readonly cases: readonly { readonly test: Expression | undefined; readonly body: Block }[];
}

export interface Attempt extends Operation<"try"> {
  readonly body: Statement;
  readonly handler: { readonly error: Target | undefined; readonly body: Statement } | undefined;
  readonly finalizer: Statement | undefined;
}

interface Loop<Kind extends string> extends Operation<Kind> {
  readonly label: string | undefined;
  readonly body: Statement;
}

/** `for…of`, `for await` and `for…in`. */
export interface ForEach extends Loop<"forEach"> {
  readonly over: "values" | "awaited values" | "keys";
  readonly iterable: Expression;
  readonly element: Target;
  readonly declaresElement: boolean;
}

/** `while`, `do…while` and the `for` with three parts. */
export interface While extends Loop<"while"> {
  readonly start: Statement | undefined;
  readonly test: Expression | undefined;
  readonly step: Expression | undefined;
  readonly testsLast: boolean;
  /** `list` in `for (…; i < list.length; i++)`, unless the body steers `i` itself. */
  readonly indexed: Expression | undefined;
}

export interface Labelled extends Operation<"labelled"> {
  readonly label: string;
  readonly body: Statement;
}

export interface Leave extends Operation<"leave"> {
  readonly how: "return" | "throw" | "break" | "continue";
  readonly value: Expression | undefined;
  readonly label: string | undefined;
}

export type Statement =
  Evaluation | Declarations | Block | Branches | Switch | Attempt | ForEach | While | Labelled | Leave;

export interface Body {
  readonly parameters: readonly Target[];
  readonly code: Statement;
}
