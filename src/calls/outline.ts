import type { Settings } from "../settings.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  lastName,
  nameOfRoutine,
  unwrap,
  type Node,
  type Routine,
  type SourceCode,
} from "../syntax/nodes.ts";
import { isLocal, loopsOverChanging } from "./stored-names.ts";
import { surveyFile, type Summary, type Survey } from "./survey.ts";
import type { Variables } from "./variables.ts";

/**
 * What each routine may do, counting its nested functions and what it calls. It errs on more, and tells the analysis
 * what it can skip: most functions write nothing after they wait.
 */
export class Outline {
  /** The program first, then its functions in source order. */
  readonly routines: readonly Routine[];
  readonly members: Survey["members"];
  readonly destructured: Survey["destructured"];
  readonly memberAssignments: Survey["memberAssignments"];
  readonly waiting: ReadonlySet<Routine>;
  readonly writing: ReadonlySet<Routine>;
  /** Those that may use shared state after a wait, or walk a collection that changes. */
  readonly suspects: ReadonlySet<Routine>;
  readonly #survey: Survey;
  readonly #summaries: ReadonlyMap<Routine, Summary>;

  constructor(source: SourceCode, variables: Variables, settings: Settings) {
    const survey = (this.#survey = surveyFile(source, settings));
    const { summaries } = survey;
    this.members = survey.members;
    this.destructured = survey.destructured;
    this.memberAssignments = survey.memberAssignments;
    this.#summaries = new Map(summaries.map((summary) => [summary.routine, summary]));
    this.routines = [
      source.ast,
      ...summaries
        .slice(1)
        .map(({ routine }) => routine)
        .sort((a, b) => a.range[0] - b.range[0]),
    ];

    const waiting = summaries.filter(
      ({ routine, firstWait }) => firstWait < Infinity || (routine.type !== "Program" && routine.async),
    );
    this.waiting = this.#spread(waiting.map((summary) => [summary, summary.routine]));

    const writes = summaries.flatMap((summary) =>
      summary.writes
        .filter(([act, target]) => !isLocal(summary, target, act))
        .map(([act, target]) => ({ summary, act, target })),
    );
    this.writing = this.#spread(writes.map(({ summary, act }) => [summary, act]));

    const late: [Summary, Node][] = [];
    if (waiting.length > 0) {
      const uses = writes.flatMap(({ act, target }) =>
        removes(act) && nameOfRoutine(enclosingRoutine(act)) !== "constructor" ? this.#usesOf(target, variables) : [],
      );
      const acts = [
        ...new Set([
          ...writes.map(({ act }) => act),
          ...uses.filter(mayBeDereferenced),
          ...(this.members.get("deref") ?? []),
        ]),
      ];
      this.#spread(this.#locate(acts), (summary, node) => {
        if (endOf(node) >= summary.firstWait && !isOperandOfFirstWait(summary, node)) late.push([summary, node]);
      });
    }
    const loops = loopsOverChanging(survey, writes);
    const suspects = this.#spread([
      ...late,
      ...loops.filter(({ needsCallers }) => needsCallers).map(({ summary }) => [summary, summary.routine] as const),
    ]);
    for (const loop of loops) {
      for (let scope: Summary | undefined = loop.summary; scope?.parent; scope = scope.parent)
        suspects.add(scope.routine);
    }
    this.suspects = suspects;
  }

  sizeOf(routine: Routine): number {
    return this.#summaries.get(routine)?.size ?? 0;
  }

  /** The routines that may run one of the nodes. */
  reaching(nodes: readonly Node[]): ReadonlySet<Routine> {
    return this.#spread(this.#locate(nodes));
  }

  #locate(nodes: readonly Node[]): [Summary, Node][] {
    return nodes.flatMap((node) => {
      const summary = this.#summaries.get(enclosingRoutine(node));
      return summary ? [[summary, node]] : [];
    });
  }

  #usesOf(target: Node, variables: Variables): readonly Node[] {
    target = unwrap(target);
    if (target.type === "Identifier")
      return variables.bindingOf(target)?.variable.references.map(({ identifier }) => identifier) ?? [];
    if (target.type !== "MemberExpression") return [];
    const name = lastName(target);
    return name === undefined ? this.#usesOf(target.object, variables) : (this.members.get(name) ?? []);
  }

  /** From some nodes out to every routine that contains or calls them. `visit` sees each node on the way. */
  #spread(seeds: readonly (readonly [Summary, Node])[], visit?: (summary: Summary, node: Node) => void): Set<Routine> {
    const reached = new Set<Routine>();
    const names = new Set<string>();
    const pending = [...seeds];
    for (const [summary, node] of pending) {
      visit?.(summary, node);
      const { routine, parent } = summary;
      if (reached.has(routine)) continue;
      reached.add(routine);
      // A method is not run by the code around its class.
      if (parent && routine.parent?.type !== "MethodDefinition") pending.push([parent, routine]);
      const name = nameOfRoutine(routine);
      if (name === undefined || names.has(name)) continue;
      names.add(name);
      for (const mention of this.#survey.callers.get(name) ?? []) pending.push(mention);
    }
    return reached;
  }
}

/** A call or an assignment takes effect after its operands: `this.store(await load())`. */
function endOf(node: Node): number {
  const { parent } = node;
  return (
    node.type === "MemberExpression" && parent && (isCall(parent) || parent.type === "AssignmentExpression")
      ? parent
      : node
  ).range[1];
}

/** `await this.save()` ends where its wait does, but runs before it. */
function isOperandOfFirstWait({ firstWait }: Summary, node: Node): boolean {
  const call = node.type === "MemberExpression" ? callOf(node) : node;
  const wait = call && consumerOf(call);
  return wait?.type === "AwaitExpression" && wait.range[1] === firstWait;
}

function mayBeDereferenced(node: Node): boolean {
  const consumer = consumerOf(node);
  if (consumer?.type === "MemberExpression") return !consumer.optional;
  return consumer?.type === "VariableDeclarator" || callOf(node) !== undefined;
}

function removes(act: Node): boolean {
  if (isCall(act)) return /^(delete|clear)$/.test(lastName(act.callee) ?? "");
  if (act.type !== "AssignmentExpression") return act.type === "UnaryExpression";
  const value = unwrap(act.right);
  return (
    (value.type === "Literal" && value.value === null) ||
    lastName(value) === "undefined" ||
    value.type === "UnaryExpression"
  );
}
