// The races between a read of a database and a write that rests on it.

import { mayWait } from "../../lower/timing.ts";
import { mayWrapRead, mayWrapWrite } from "../../models/conventions.ts";
import { DATABASES } from "../../models/libraries.ts";
import type { QueryMethod } from "../../models/queries.ts";
import type { Model } from "../../models/vocabulary.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { calleeOf, callsNamed, ownCalleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { lastLinkOf } from "../../project/queries/chains.ts";
import { isRead } from "../../project/queries/query.ts";
import { librariesBehind, nameOfTable } from "../../project/queries/tables.ts";
import { mayGivePromise } from "../../project/store-calls.ts";
import { groupBy, memoized } from "../../syntax/lookups.ts";
import {
  type CallNode,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isGivenFunction,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import type { NameTest } from "../../syntax/words.ts";
import { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { isUnused } from "../starters.ts";
import { isSure } from "./certainty.ts";
import { pairsOfInsert, withDeclaredIndex } from "./inserts.ts";
import { isProtected, jobAround } from "./protection.ts";
import type { DatabaseRace, QueryPair } from "./race.ts";
import { Rows } from "./rows.ts";
import { pairsOfUpdate } from "./updates.ts";
import { gapOf } from "./waits.ts";

const namesOf = memoized(({ queries }: Model) => {
  const all = [queries?.methods, queries?.rowMethods].flatMap((methods) => Object.entries(methods ?? {}));
  const named = (test: (method: QueryMethod) => unknown): string[] => [
    ...new Set(all.flatMap(([name, method]) => (test(method) ? [name] : []))),
  ];
  return {
    // Some builders select unless they are told otherwise.
    reads: named(({ does, args }) =>
      does ? isRead({ action: does }) : queries?.tableIs === "call" && args?.[0] === "comparison",
    ),
    writes: named(({ does }) => does && does !== "make" && !isRead({ action: does })),
  };
});

/** The calls that may go to a helper for a query, where a function waits for one that reads and then makes one that writes. */
function findHelpers(file: File): Map<CallNode, FunctionNode> {
  const helpers = new Map<CallNode, FunctionNode>();
  const callsOf = (test: NameTest): CallNode[] =>
    file.outline.calledNames
      .filter(test)
      .flatMap((name) => callsNamed(file, name))
      .filter(mayGivePromise);
  // Only a member of the class, such as an injected repository, is worth reading another file for.
  const writes = callsOf(mayWrapWrite).filter((write) => {
    const receiver = receiverOf(write);
    return receiver?.type === "MemberExpression" && unwrap(receiver.object).type === "ThisExpression";
  });
  if (writes.length === 0) return helpers;
  const reads = groupBy(callsOf(mayWrapRead).filter(isWaitedFor), jobAround);
  const ownerOf = (call: CallNode): string => plainTextOf(receiverOf(call) ?? call);
  for (const write of writes) {
    const earlier = (reads.get(jobAround(write)) ?? []).filter(
      (read) => read.range[0] < write.range[0] && ownerOf(read) === ownerOf(write),
    );
    for (const call of earlier.length > 0 ? [...earlier, write] : []) {
      const helper = calleeOf(file.project.whole.linted, call);
      if (helper) helpers.set(call, helper);
    }
  }
  return helpers;
}

/** The calls of the file's own functions that make a query. */
function addOwnHelpers(
  file: File,
  chains: readonly CallNode[],
  isQuery: (call: CallNode) => boolean,
  helpers: Map<CallNode, FunctionNode>,
): void {
  for (const [routine, own] of groupBy(chains, enclosingRoutine)) {
    const calls = isFunction(routine) ? callsNamed(file, nameOfRoutine(routine) ?? "") : [];
    for (const call of calls.length > 0 && own.some(isQuery) ? calls : [])
      if (ownCalleeOf(file, call) === routine) helpers.set(call, routine as FunctionNode);
  }
}

function pairsIn(rows: Rows, calls: readonly CallNode[]): QueryPair[] {
  const writes = calls
    .flatMap((call) => rows.queriesAt(call))
    .filter((query) => !isRead(query) && query.action !== "make");
  const found = writes.flatMap((write) => [...pairsOfInsert(rows, write), ...pairsOfUpdate(rows, write)]);
  // A read at the top of a module is made once.
  return found.filter(({ read }) => enclosingRoutine(read.site).type !== "Program");
}

/** Where several libraries fit, that which the project shows comes first, and then one whose schema says something. */
function rankOf({ file }: Rows, { read, kind, harm, isWeighty }: QueryPair): number {
  return (
    Number(harm !== "none") * 16 +
    Number(librariesBehind(file, read).includes(read.library)) * 8 +
    Number(kind === "secondInsertFails") * 4 +
    Number(isWeighty && isInLargeApplication(file)) * 2 +
    Number(harm === "real")
  );
}

/** A handled violation says nothing of a limit. */
function areAlike(a: QueryPair, b: QueryPair): boolean {
  return (a.kind === "limitExceeded") === (b.kind === "limitExceeded");
}

/** A pair, with the library in whose terms it was found. */
interface Candidate {
  readonly rows: Rows;
  readonly pair: QueryPair;
}

/** `list.find(test)` or `map.get(key)`, which nothing waits for. */
function isOnCollection(call: CallNode): boolean {
  return (
    !isCall(receiverOf(call)) && !mayGivePromise(call) && (isGivenFunction(call) || lastName(call.callee) === "get")
  );
}

/** A test for whether a call may come after one of some others, in the same run. */
function afterAnyOf(calls: readonly CallNode[]): (later: CallNode) => boolean {
  const byJob = groupBy(calls, jobAround);
  return (later) =>
    functionsAround(later).some((fn) =>
      byJob.get(fn)?.some((call) => call !== later && call.range[0] < later.range[1]),
    );
}

function candidatesIn(file: File, library: Model, elsewhere: ReadonlyMap<CallNode, FunctionNode>): Candidate[] {
  const { reads, writes } = namesOf(library);
  const isCalled = (name: string): boolean => file.outline.members.has(name);
  if (elsewhere.size === 0 && !(reads.some(isCalled) && writes.some(isCalled))) return [];
  const helpers = new Map(elsewhere);
  const rows = new Rows(file, library, helpers);
  const chainsNamed = (names: readonly string[]): CallNode[] => [
    ...new Set(names.filter(isCalled).flatMap((name) => callsNamed(file, name).map(lastLinkOf))),
  ];
  const isQuery = (call: CallNode): boolean => rows.queriesAt(call).length > 0;
  const readers = chainsNamed(reads).filter((call) => !isOnCollection(call) && isQuery(call));
  if (elsewhere.size === 0 && readers.length === 0) return [];
  const writers = chainsNamed(writes);
  addOwnHelpers(file, [...readers, ...writers], isQuery, helpers);
  const followsRead = afterAnyOf([...readers, ...helpers.keys()]);
  return pairsIn(rows, [...new Set([...writers, ...helpers.keys()])].filter(followsRead)).map((pair) => ({
    rows,
    pair,
  }));
}

function raceOf({ rows, pair: found }: Candidate, gap: Node): DatabaseRace {
  const pair = withDeclaredIndex(rows, found);
  const { kind, read, write, column = "" } = pair;
  const { site } = write;
  // A row that counts its related rows is of another table than they are.
  const table = nameOfTable(
    rows.file,
    kind === "limitExceeded" && write.table && read.action === "find" ? write : read,
  );
  const certainty = isSure(rows, pair) ? "sure" : "plausible";
  const isDebatable = (): boolean => isUnused(rows.file, jobAround(site));
  return {
    ...pair,
    rows,
    certainty,
    isDebatable,
    site,
    subject: site,
    words: { table, column },
    related: read.site,
    gap,
  };
}

/** The best of the pairs of one write that nothing protects. */
function raceAmong(candidates: readonly Candidate[]): DatabaseRace | undefined {
  const isGuarded = memoized(({ rows, pair }: Candidate) => isProtected(rows, pair));
  for (const candidate of candidates.toSorted((a, b) => rankOf(b.rows, b.pair) - rankOf(a.rows, a.pair))) {
    const gap = gapOf(candidate.pair);
    // The code may rely on a second read under a lock, or on what protects the pair in another library that fits.
    if (gap && !candidates.some((each) => areAlike(each.pair, candidate.pair) && isGuarded(each)))
      return raceOf(candidate, gap);
  }
  return undefined;
}

/** Whether the second call never gets through, as a unique index refuses an insert that it makes on its way. */
function isStoppedByIndex(race: DatabaseRace, candidates: readonly Candidate[]): boolean {
  const { site, read, kind } = race;
  const isOnTheWay = ({ write: { site: insert } }: QueryPair): boolean =>
    insert.range[0] > read.site.range[0] &&
    (insert.range[0] < site.range[0] || enclosingRoutine(site) !== jobAround(site)) &&
    contains(blockAround(insert), site);
  return (
    kind === "checkedThenChanged" &&
    candidates.some(({ pair }) => pair.kind === "secondInsertFails" && isOnTheWay(pair))
  );
}

function blockAround(node: Node): Node {
  return node.type === "BlockStatement" || !node.parent ? node : blockAround(node.parent);
}

export function findDatabaseRaces(file: File, _: Traces, wanted: Fault["certainty"]): DatabaseRace[] {
  if (!file.outline.survey.summaries.some((summary) => mayWait(summary))) return [];
  const elsewhere = findHelpers(file);
  const candidates = DATABASES.flatMap((library) => candidatesIn(file, library, elsewhere));
  const races = [...groupBy(candidates, ({ pair }) => pair.write.site).values()]
    .filter((group) => wanted === "plausible" || group.some(({ pair }) => pair.harm !== "none"))
    .flatMap((group) => raceAmong(group) ?? [])
    .map((race): DatabaseRace => (isStoppedByIndex(race, candidates) ? { ...race, certainty: "plausible" } : race))
    .sort(
      (a, b) => Number(b.certainty === "sure") - Number(a.certainty === "sure") || a.site.range[0] - b.site.range[0],
    );
  // One read that several writes rest on is one race.
  return [...groupBy(races, ({ related }) => related).values()].flatMap(([first]) => first ?? []);
}
