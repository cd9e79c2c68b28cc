import type { TSESTree } from "@typescript-eslint/utils";
import { MAX_NESTING } from "../../lower/limits.ts";
import { namesWhere } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { apiOf } from "../../project/makers.ts";
import { contains, type FunctionNode, isFunction, isLoop, lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import { childrenOf, descendants } from "../../syntax/traverse.ts";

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
  readonly exits: Exit[] = [];
  #nesting = 0;

  constructor(file: File, duty: Duty) {
    this.#file = file;
    this.#duty = duty;
  }

  /** Gives whether it can be held after `node`, given whether it can be before. */
  walk(node: Node | null | undefined, held: boolean): boolean {
    const { start, routine } = this.#duty;
    if (!node) return held;
    if (!held && !(start && contains(node, start))) return false;
    if (this.#nesting >= MAX_NESTING) {
      this.#file.overruns.set(routine, "tooDeep");
      return false;
    }
    this.#nesting++;
    held = this.#walkByType(node, held);
    this.#nesting--;
    return held;
  }

  #walkByType(node: Node, held: boolean): boolean {
    switch (node.type) {
      case "BlockStatement":
        return this.#walkAll(node.body, held);
      case "IfStatement":
      case "ConditionalExpression": {
        const tested = this.walk(node.test, held);
        const [yes, no] = [true, false].map((outcome) => tested && this.#duty.mayHold(node.test, outcome));
        return [this.walk(node.consequent, yes === true), this.walk(node.alternate, no === true)].includes(true);
      }
      case "SwitchStatement":
        return this.#walkSwitch(node, this.walk(node.discriminant, held));
      case "TryStatement":
        return this.#walkTry(node, held);
      case "LabeledStatement":
        return this.walk(node.body, held);
      case "ReturnStatement":
        return this.#leave("return", node, this.walk(node.argument, held));
      case "ThrowStatement":
        return this.#leave("failure", node, this.walk(node.argument, held));
      case "BreakStatement":
      case "ContinueStatement":
        return this.#leave(node.type === "BreakStatement" ? "break" : "continue", node, held && !node.label);
      default:
        return isLoop(node) ? this.#walkLoop(node as Node & { body: Node }, held) : this.#evaluate(node, held);
    }
  }

  #walkAll(nodes: readonly Node[], held: boolean): boolean {
    return nodes.reduce((isHeld, node) => this.walk(node, isHeld), held);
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

  #evaluate(root: Node, held: boolean): boolean {
    const { start, ends, mayFail } = this.#duty;
    // A node takes effect where it ends, after those inside it.
    const nodes = descendants(root, (node) => !isFunction(node))
      .reverse()
      .sort((a, b) => a.range[1] - b.range[1]);
    for (const node of nodes) {
      if (node === start) held = true;
      else if (ends.has(node) || endsProgram(this.#file, node)) held = false;
      else if (held && /^(Await|Yield|Call)Expression$/.test(node.type) && mayFail(node))
        this.#leave("failure", node, true);
    }
    return held;
  }

  #walkLoop(loop: Node & { body: Node }, held: boolean): boolean {
    const { start, ends } = this.#duty;
    const head = childrenOf(loop).filter((part) => part !== loop.body);
    // `while (!lock.tryLock()) await pause()` holds nothing until it ends.
    if (start && head.some((part) => contains(part, start))) return true;
    const entered = this.#walkAll(head, held);
    if (loop.type === "ForOfStatement" && loop.await) this.#leave("failure", loop, entered);
    const mark = this.exits.length;
    const completed = this.walk(loop.body, entered);
    const takesEachRound = start !== undefined && contains(loop, start);
    const continued = !takesEachRound && this.#take(mark, ({ how }) => how === "continue");
    const broke = this.#take(mark, ({ how }) => how === "break");
    const isEndless = "test" in loop && (!loop.test || unwrap(loop.test).type === "Literal");
    // How often a loop runs is not known, so a release in it is trusted.
    const releases = !takesEachRound && [...ends].some((end) => contains(loop, end));
    return broke || (!isEndless && !releases && (entered || completed || continued));
  }

  #walkSwitch({ cases }: TSESTree.SwitchStatement, entered: boolean): boolean {
    const mark = this.exits.length;
    const fallsOut = cases.reduce((held, { consequent }) => this.#walkAll(consequent, held || entered), false);
    const broke = this.#take(mark, ({ how }) => how === "break");
    // Cases that release are taken to cover every value.
    const isSkipped =
      cases.every(({ test }) => test) && ![...this.#duty.ends].some((end) => cases.some((each) => contains(each, end)));
    return fallsOut || broke || (entered && isSkipped);
  }

  #walkTry({ block, handler, finalizer }: TSESTree.TryStatement, entered: boolean): boolean {
    const mark = this.exits.length;
    let held = this.walk(block, entered);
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
    return held || (this.#duty.start !== undefined && contains(finalizer, this.#duty.start));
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
  const { body } = duty.routine;
  if (paths.walk(body, duty.start === undefined)) paths.exits.push({ how: "end", node: body });
  return paths.exits;
}
