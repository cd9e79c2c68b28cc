import { type Operand, operandsOf } from "../../lower/operands.ts";
import type {
  Attempt,
  Block,
  Branches,
  Expression,
  ForEach,
  Statement,
  Switch,
  While,
} from "../../lower/operations.ts";
import { namesWhere } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { apiOf } from "../../project/makers.ts";
import { firstPassing } from "../../syntax/lookups.ts";
import { contains, type FunctionNode, lastName, type Node } from "../../syntax/nodes.ts";

/** Something that a function holds and must give back. */
export interface Duty {
  readonly routine: FunctionNode;
  /** It is held once this has been evaluated, or from the start. */
  readonly start: Node | undefined;
  /** Where it is released, or handed to code that takes the duty over. */
  readonly ends: ReadonlySet<Node>;
  /** Whether it can still be held where a test has the given outcome. */
  mayHold(test: Node, outcome: boolean): boolean;
  /** Whether an `await` or a call can throw. */
  mayFail(node: Node): boolean;
}

/** A way out of the function with the duty unmet. */
export interface Exit {
  readonly how: "failure" | "return" | "break" | "continue" | "end";
  readonly node: Node;
}

const ENDINGS = namesWhere((api) => api.endsProgram);

/** Follows the paths of one function on which something is held. Where it is unsure, it takes the thing as released. */
class HeldPaths {
  readonly #file: File;
  readonly #duty: Duty;
  /** Where each of the duty's ends begins, in order. */
  readonly #endPositions: readonly number[];
  readonly exits: Exit[] = [];

  constructor(file: File, duty: Duty) {
    this.#file = file;
    this.#duty = duty;
    this.#endPositions = [...duty.ends].map(({ range }) => range[0]).sort((a, b) => a - b);
  }

  /** Gives whether it can be held after a statement, given whether it can be before. */
  walk(statement: Statement | undefined, held: boolean): boolean {
    if (!statement || (!held && !this.#startsIn(statement.node))) return held;
    switch (statement.kind) {
      case "evaluate":
        return this.#evaluate(statement.value, held);
      case "declare":
        return this.#evaluateAll(
          statement.variables.flatMap(({ target, value }) => [target, value]),
          held,
        );
      case "block":
        return this.#walkBlock(statement, held);
      case "branches":
        return this.#walkBranches(statement, held);
      case "switch":
        return this.#walkSwitch(statement, this.#evaluate(statement.subject, held));
      case "try":
        return this.#walkTry(statement, held);
      case "forEach":
      case "while":
        return this.#walkLoop(statement, held);
      case "labelled":
        return this.walk(statement.body, held);
      case "leave": {
        const { how, node, value, label } = statement;
        return this.#leave(
          how === "throw" ? "failure" : how,
          node,
          this.#evaluateResult(value, held) && label === undefined,
        );
      }
    }
  }

  #startsIn(node: Node): boolean {
    return this.#duty.start !== undefined && contains(node, this.#duty.start);
  }

  #endsBetween(start: number, end: number): boolean {
    return (this.#endPositions[firstPassing(this.#endPositions, (at) => at >= start)] ?? Infinity) < end;
  }

  #leave(how: Exit["how"], node: Node, held: boolean): false {
    if (held) this.exits.push({ how, node });
    return false;
  }

  #take(mark: number, isTaken: (exit: Exit) => boolean): boolean {
    const exits = this.exits.splice(mark);
    for (const exit of exits) if (!isTaken(exit)) this.exits.push(exit);
    return exits.some(isTaken);
  }

  /** An operation takes effect after its operands. A release on either side of `&&` or `?:` is trusted. */
  #evaluate(operand: Operand | undefined, held: boolean): boolean {
    if (!operand || (!held && !this.#startsIn(operand.node))) return held;
    const { start, ends, mayFail, routine } = this.#duty;
    const { kind, node } = operand;
    if (kind === "tooDeep") {
      this.#file.at(routine).overruns.set(routine, "tooDeep");
      return false;
    }
    held = this.#evaluateAll(operandsOf(operand), held);
    if (node === start) return true;
    // Markup and classes may hand a function on, and are not lowered in full.
    const isHandedOn = (kind === "mix" || kind === "unknown") && this.#endsBetween(...node.range);
    if (!held || isHandedOn || ends.has(node) || endsProgram(this.#file, node)) return false;
    const canFail = operand.kind === "wait" || (operand.kind === "call" && !operand.isNew);
    if (canFail && mayFail(node)) this.#leave("failure", node, true);
    return true;
  }

  #evaluateAll(operands: readonly (Operand | undefined)[], held: boolean): boolean {
    return operands.reduce((isHeld, operand) => this.#evaluate(operand, isHeld), held);
  }

  /** `return done ? release() : next()` is a branch like any other. */
  #evaluateResult(value: Expression | undefined, held: boolean): boolean {
    if (value?.kind !== "choice") return this.#evaluate(value, held);
    const outcomes = this.#test(value.test, held);
    return value.branches.map((branch, index) => this.#evaluateResult(branch, outcomes[index] === true)).includes(true);
  }

  #test(test: Expression, held: boolean): readonly [whenTrue: boolean, whenFalse: boolean] {
    const tested = this.#evaluate(test, held);
    return [tested && this.#duty.mayHold(test.node, true), tested && this.#duty.mayHold(test.node, false)];
  }

  /** Log lines and declared classes are left out of a block, and an end within one counts all the same. */
  #walkBlock({ node, statements }: Block, held: boolean): boolean {
    let [position] = node.range;
    for (const statement of statements) {
      held = this.walk(statement, held && !this.#endsBetween(position, statement.node.range[0]));
      position = statement.node.range[1];
    }
    return held && !this.#endsBetween(position, node.range[1]);
  }

  #walkBranches({ branches, otherwise }: Branches, held: boolean): boolean {
    let staysHeld = false;
    for (const { test, body } of branches) {
      const [whenTrue, whenFalse] = this.#test(test, held);
      staysHeld = this.walk(body, whenTrue) || staysHeld;
      held = whenFalse;
    }
    return this.walk(otherwise, held) || staysHeld;
  }

  #walkLoop(loop: ForEach | While, held: boolean): boolean {
    const { node, body } = loop;
    const takesEachRound = this.#startsIn(node);
    // `while (!lock.tryLock()) await pause()` holds nothing until it ends.
    if (takesEachRound && !this.#startsIn(body.node)) return true;
    const entered =
      loop.kind === "forEach"
        ? this.#evaluateAll([loop.element, loop.iterable], held)
        : this.#evaluateAll([loop.test, loop.step], this.walk(loop.start, held));
    if (loop.kind === "forEach" && loop.over === "awaited values") this.#leave("failure", node, entered);
    const mark = this.exits.length;
    const completed = this.walk(body, entered);
    const continued = !takesEachRound && this.#take(mark, ({ how }) => how === "continue");
    const broke = this.#take(mark, ({ how }) => how === "break");
    const isEndless = loop.kind === "while" && (!loop.test || loop.test.kind === "constant");
    // How often a loop runs is not known, so a release in it is trusted.
    const releases = !takesEachRound && this.#endsBetween(...node.range);
    return broke || (!isEndless && !releases && (entered || completed || continued));
  }

  #walkSwitch({ node, cases }: Switch, entered: boolean): boolean {
    const mark = this.exits.length;
    const fallsOut = cases.reduce((held, { body }) => this.walk(body, held || entered), false);
    const broke = this.#take(mark, ({ how }) => how === "break");
    // Cases that release are taken to cover every value.
    const isSkipped = cases.every(({ test }) => test) && !this.#endsBetween(...node.range);
    return fallsOut || broke || (entered && isSkipped);
  }

  #walkTry({ body, handler, finalizer }: Attempt, entered: boolean): boolean {
    const mark = this.exits.length;
    let held = this.walk(body, entered);
    if (handler)
      held =
        this.walk(
          handler.body,
          this.#take(mark, ({ how }) => how === "failure"),
        ) || held;
    if (!finalizer) return held;
    const pending = this.exits.splice(mark);
    if (!this.walk(finalizer, held || pending.length > 0)) return false;
    for (const exit of pending) this.exits.push(exit);
    return held || this.#startsIn(finalizer.node);
  }
}

/** `process.exit()`, or leaving the page. */
function endsProgram(file: File, node: Node): boolean {
  const target = node.type === "CallExpression" ? node.callee : node.type === "AssignmentExpression" && node.left;
  return target !== false && ENDINGS.has(lastName(target) ?? "") && apiOf(file, target)?.endsProgram === true;
}

/** The ways in which a function can end while it still has a duty, in source order. */
export function exitsWhileHeld(file: File, duty: Duty): Exit[] {
  const paths = new HeldPaths(file, duty);
  const { code } = file.at(duty.routine).module.bodyOf(duty.routine);
  if (paths.walk(code, duty.start === undefined)) paths.exits.push({ how: "end", node: code.node });
  return paths.exits;
}
