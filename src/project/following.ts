// Which imports a trace follows. Reading a file costs as much as analysing several, so each needs a reason.

import type { Lead } from "../lower/call-leads.ts";
import { ImportFinder, pathOfImport } from "../lower/import-finder.ts";
import { findDelegates, findFollowed } from "../lower/leads.ts";
import { LARGE_FUNCTION, LARGE_IMPORTED_FUNCTION } from "../lower/limits.ts";
import { importedBy } from "../lower/links.ts";
import { Outline } from "../lower/outline.ts";
import { objectChangedBy } from "../lower/own-objects.ts";
import { isWithinOthersReach, reachOf } from "../lower/reach.ts";
import { isLogCall, isMadeForEffect } from "../lower/spellings.ts";
import type { Summary } from "../lower/survey.ts";
import type { Binding } from "../lower/variables.ts";
import { Variables } from "../lower/variables.ts";
import { verbOf } from "../models/store-verbs.ts";
import { memoized } from "../syntax/lookups.ts";
import { type CallNode, lastName, receiverOf } from "../syntax/nodes.ts";
import { resultsOf } from "../syntax/routines.ts";
import { calleeOf } from "./callees.ts";
import type { File } from "./file.ts";
import { isBarrel, mayChange, mayHold, mayLookUp } from "./files/skimming.ts";

const MAX_HANDOVERS = 2;
/** A shorter file is as quick to parse as to search. */
const SHORT_FILE = 2000;
/** A default export is mostly all of its file, so that of a longer one is a job of its own. */
const LONG_DEFAULT = 4000;

/** The routines of a file that may change shared state or a store, and those that may change what they are given. */
const changersIn = memoized((outline: Outline, variables: Variables) => {
  const writesToStore = ({ callee }: CallNode): boolean => verbOf(lastName(callee) ?? "")?.action === "write";
  const ofState = outline.survey.summaries.filter(({ calls }) => calls.some(writesToStore));
  const ofArgument: Summary[] = [];
  for (const write of outline.writes) {
    const object = objectChangedBy(write);
    const reach = object && reachOf(variables, outline, object);
    if (!reach || reach.isShared) ofState.push(write.summary);
    else if (reach.takers.size > 0) ofArgument.push(write.summary);
  }
  return { ofState: outline.running(ofState), ofArgument: outline.running(ofArgument) };
});

function isGivenState({ variables, outline }: File, call: CallNode): boolean {
  return call.arguments.some((argument) => isWithinOthersReach(variables, outline, argument));
}

/** A look at a file's text, which spares most the parsing: whether it may hold a short function of this name, or lead to one. */
function mayHoldHelper(file: File, call: CallNode, imported: Binding, look = mayChange): boolean {
  const { neighbours } = file.project;
  const path = neighbours.resolve(file.at(call).module, pathOfImport(imported) ?? "");
  if (path === undefined) return false;
  const text = neighbours.textAt(path);
  const name = receiverOf(call)
    ? lastName(call.callee)
    : (importedBy(imported.variable.defs[0]?.node)?.name ?? lastName(call.callee));
  if (name === undefined) return false;
  if (text.length < SHORT_FILE && !isBarrel(neighbours, path)) return true;
  return name === "default" ? text.length < LONG_DEFAULT : mayHold(neighbours, path, name, look);
}

/** Whether a call goes to a short function of another file that may change shared state or a store. */
export function mayChangeState(file: File, call: CallNode, handovers = 0): boolean {
  const callee = calleeOf(file.project.whole.linted, call);
  const outline = callee && file.at(callee).outline;
  if (!callee || !outline || file.at(call).holds(callee) || outline.sizeOf(callee) > LARGE_IMPORTED_FUNCTION)
    return false;
  const { ofState, ofArgument } = changersIn(outline, file.at(callee).variables);
  if (ofState.has(callee) || (ofArgument.has(callee) && isGivenState(file.at(call), call))) return true;
  if (handovers >= MAX_HANDOVERS || outline.sizeOf(callee) >= LARGE_FUNCTION) return false;
  const imports = new ImportFinder(file.variables, outline);
  return outline.summaryOf(callee).calls.some((inner) => {
    const imported = isMadeForEffect(inner) && !isLogCall(inner) && imports.behind(inner.callee);
    return imported && mayHoldHelper(file, inner, imported) && mayChangeState(file, inner, handovers + 1);
  });
}

/** Whether a call goes to a function of another file that gives a part of that file's state. */
function mayGiveState(file: File, call: CallNode): boolean {
  const callee = calleeOf(file.project.whole.linted, call);
  if (!callee || file.holds(callee)) return false;
  const { variables, outline } = file.at(callee);
  return resultsOf(callee).some((result) => reachOf(variables, outline, result).isShared);
}

/** The leads of a file whose callee does change state, or gives the state that the file changes. */
export const actsElsewhere = memoized((file: File): readonly Lead[] => [
  ...file.leads.acts.filter(
    ({ call, imports: [callee] }) => callee && mayHoldHelper(file, call, callee) && mayChangeState(file, call),
  ),
  ...file.leads.lookups.filter(
    ({ call, imports: [callee] }) => callee && mayHoldHelper(file, call, callee, mayLookUp) && mayGiveState(file, call),
  ),
]);

const importsOfActs = memoized((file: File) => new Set(actsElsewhere(file).flatMap(({ imports }) => imports)));

export function isFollowed(file: File, imported: Binding): boolean {
  const { project, outline, module } = file;
  if (project.followsAll || (project.neighbours.exist && findFollowed(outline, module).has(imported))) return true;
  return file === project.linted ? importsOfActs(file).has(imported) : findDelegates(outline, module).has(imported);
}
