import { fateOf } from "../../guards/waiting.ts";
import { atomicOperationOf } from "../../project/atomics.ts";
import type { File } from "../../project/file.ts";
import { consumerOf, isCall, lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import { conditionsOf } from "../../tasks/order.ts";
import type { ReadStep, Step, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { allReads } from "../../tasks/values.ts";
import type { Fault } from "../fault.ts";
import { hasOneWriter } from "./single-writers.ts";
import { indexOf, sharedMapOf, type SharedViews, storedBy } from "./views.ts";

export interface TornUpdate extends Fault<
  "readThenWrite" | "checkThenWrite" | "staleOperand" | "uncheckedExchange" | "getThenSet" | "checkThenSet"
> {
  readonly read: ReadStep;
  readonly write: WriteStep;
  /** Every read of the cell or entry that the write rests on. An edit mends the race only if it takes in them all. */
  readonly looks: readonly ReadStep[];
}

type Verdict = Pick<TornUpdate, "kind" | "read" | "certainty"> | undefined;

function sure(kind: TornUpdate["kind"], read: ReadStep): Verdict {
  return { kind, read, certainty: "sure" };
}

function sourcesOf({ value, place }: WriteStep): ReadStep[] {
  return allReads(value).filter((read) => read.place === place);
}

function checksOf(write: WriteStep): ReadStep[] {
  return conditionsOf(write)
    .flatMap(({ test }) => test.facts.map(({ read }) => read))
    .filter(({ place, id }) => place === write.place && id < write.id);
}

/** A lock between threads that is known by its name. */
function holdsLock(read: ReadStep, write: WriteStep): boolean {
  return write.locks.some((lock) => {
    const type = lock.taken?.use.type;
    return read.locks.includes(lock) && (!type?.library || type.traits.isGlobal === true);
  });
}

function storesZero(file: File, { node, value, how }: WriteStep): boolean {
  const stored = storedBy(node);
  const initial = stored && file.variables.bindingOf(stored)?.initial;
  return how === "assign" && (value.constant?.value === 0 || (initial?.type === "Literal" && initial.value === 0));
}

/** Whether a statement of the write's own block runs between the check and the write. */
function worksBetween(check: ReadStep, { node }: WriteStep): boolean {
  let block: Node | undefined = node;
  while (block && block.type !== "BlockStatement" && block.type !== "Program") block = block.parent;
  const isBetween = ({ range }: Node): boolean => range[0] > check.node.range[0] && range[1] <= node.range[0];
  return block?.body.some((statement) => statement.type === "ExpressionStatement" && isBetween(statement)) === true;
}

/** In a handshake each side does its work, or waits, and then hands the flag to the other. */
function isHandshake(trace: Trace, check: ReadStep, write: WriteStep): boolean {
  const isWork = (step: Step): boolean =>
    step.kind === "suspend" ||
    ((step.kind === "read" || step.kind === "write") && step.place.key !== undefined && step.place !== write.place);
  return (
    storesZero(trace.file, write) ||
    trace.steps.slice(check.id + 1, write.id).some(isWork) ||
    worksBetween(check, write)
  );
}

/** The test lets nothing else through, as where one consumer lowers a count, or where any thread may raise a flag. */
function isAllOfBranch({ node }: WriteStep): boolean {
  const statement = consumerOf(node);
  const isAlone = statement?.parent?.type === "BlockStatement" && statement.parent.body.length === 1;
  return (isAlone ? statement.parent : statement)?.parent?.type === "IfStatement";
}

function judgeCheck(trace: Trace, write: WriteStep): Verdict {
  const [check] = checksOf(write);
  const isAtomic = write.how === "atomic";
  // The result of an atomic operation can be tested again.
  if (!check || (isAtomic && fateOf(write.node) !== "dropped") || isHandshake(trace, check, write)) return undefined;
  const isOftenRight = (isAtomic || write.value.constant !== undefined) && isAllOfBranch(write);
  return { kind: "checkThenWrite", read: check, certainty: isOftenRight ? "plausible" : "sure" };
}

/** A plain `heap[record + FIELD]`, in code that uses `Atomics` on that heap. Such records have an owner or a lock each. */
function isFieldOfRecord(views: SharedViews, write: WriteStep): boolean {
  const index = indexOf(write);
  const sum = index && unwrap(index);
  const isOffset = sum?.type === "BinaryExpression" && sum.operator === "+";
  return isOffset && !isCall(write.node) && views.isUsedAtomically(write.subject, write.place.parent);
}

function judgeCell(trace: Trace, views: SharedViews, write: WriteStep): Verdict {
  const [source] = sourcesOf(write);
  if (atomicOperationOf(trace.file, write.node) === "compareExchange")
    return source && fateOf(write.node) === "dropped" ? sure("uncheckedExchange", source) : undefined;
  if (!source) return judgeCheck(trace, write);
  if (write.how === "assign")
    return { kind: "readThenWrite", read: source, certainty: isFieldOfRecord(views, write) ? "plausible" : "sure" };
  // Taking off just what was read leaves later additions in place.
  return write.value.read === source ? undefined : sure("staleOperand", source);
}

function judgeEntry(write: WriteStep): Verdict {
  const method = isCall(write.node) ? lastName(write.node.callee) : undefined;
  const [source] = sourcesOf(write);
  if (method === "set" && source) return sure("getThenSet", source);
  const [check] = checksOf(write);
  // Deleting what may already be gone does no harm.
  const isHarmful = method === "set" || (method === "delete" && check?.how === "value");
  return check && isHarmful ? sure("checkThenSet", check) : undefined;
}

/** The writes of a trace that rest on an earlier look at the same cell or entry, which another thread may have changed. */
export function tornUpdatesIn(views: SharedViews, trace: Trace): TornUpdate[] {
  const { file, writes } = trace;
  const atomicWrites = writes.filter(({ node }) => atomicOperationOf(file, node));
  const provenShared = new Set(atomicWrites.map(({ place }) => place.parent));
  const exchanges = atomicWrites.filter(({ node }) => atomicOperationOf(file, node)?.endsWith("xchange"));

  const judge = (write: WriteStep): Verdict => {
    const { place, subject, node } = write;
    if (isCall(node) && !atomicOperationOf(file, node))
      return sharedMapOf(file, subject, place.parent) ? judgeEntry(write) : undefined;
    const isShared = provenShared.has(place.parent) || views.has(subject, place.parent);
    const verdict = isShared ? judgeCell(trace, views, write) : undefined;
    return verdict && !hasOneWriter(trace, write, verdict.read) ? verdict : undefined;
  };
  return writes.flatMap((write): TornUpdate[] => {
    const verdict = write.place.key && judge(write);
    if (!verdict) return [];
    const { read } = verdict;
    // An earlier exchange on another cell is how a spin lock is taken.
    if (holdsLock(read, write) || exchanges.some(({ id, place }) => id < read.id && place !== write.place)) return [];
    // A look before the exchange that claims a cell is only a shortcut.
    const claims = ({ id, place, node }: WriteStep): boolean =>
      id > read.id && id < write.id && place === write.place && fateOf(node) !== "dropped";
    if (verdict.kind === "checkThenWrite" && exchanges.some(claims)) return [];
    // What a `get` gave is a copy, so a look into it is none at the map.
    const looks = [...sourcesOf(write), ...checksOf(write)].filter(({ how }) => how === "value" || how === "has");
    return [{ ...verdict, site: write.node, subject: write.subject, related: read.node, gap: read.node, write, looks }];
  });
}
