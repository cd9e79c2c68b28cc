// A thunk hands its answer to a reducer, which stores it whether or not a later request has been made.
import type { TSESTree } from "@typescript-eslint/utils";
import { isSearchName, isWritingName } from "../../models/conventions.ts";
import { VIEW_ROLES, viewRoleOf } from "../../models/libraries.ts";
import type { ViewRole } from "../../models/views.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { ingredientsOf } from "../../project/origins.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  type FunctionNode,
  isCall,
  lastName,
  type Node,
  rootOf,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { functionBehind } from "./functions.ts";
import type { AnswerKind, ComponentRace } from "./race.ts";
import { runOf } from "./run.ts";
import { sourcesOf } from "./sources.ts";
import { calledName, isSame } from "./state.ts";

export const THUNK_MAKERS = [...VIEW_ROLES].flatMap(([name = "", { makesThunk }]) => (makesThunk ? [name] : []));

/** The reducer of `addCase(thunk.fulfilled, reducer)`, or of `[thunk.fulfilled]: reducer`. */
function reducerOf(file: File, thunk: Node, stage: ViewRole["stage"]): FunctionNode | undefined {
  return file.variables.referencesTo(thunk).flatMap((use) => {
    const member = consumerOf(use);
    const user = member && viewRoleOf(lastName(member)).stage === stage ? consumerOf(member) : undefined;
    const reducer = isCall(user) ? argumentOf(user, 1) : user?.type === "Property" ? user.value : undefined;
    return functionBehind(file, reducer) ?? [];
  })[0];
}

/** `state.rows = action.payload`, as a statement of the reducer's own body. */
function storeOfAction(
  file: File,
  { params: [state, action], body }: FunctionNode,
): TSESTree.AssignmentExpression | undefined {
  const given = action ? targetsIn(action) : [];
  const isStore = ({ operator, left, right }: TSESTree.AssignmentExpression): boolean => {
    const parts = ingredientsOf(file, right);
    return (
      operator === "=" &&
      isSame(file, rootOf(left), state) &&
      !plainTextOf(left).includes("[") &&
      !parts.some((part) => isSame(file, part, state)) &&
      parts.some((part) => given.some((name) => isSame(file, part, name)))
    );
  };
  const statements = body.type === "BlockStatement" ? body.body : [];
  // A test ahead of it may be the guard.
  const untested = statements.slice(
    0,
    (statements.findIndex(({ type }) => type === "IfStatement") + 1 || Infinity) - 1,
  );
  return untested
    .flatMap((each) => (each.type === "ExpressionStatement" ? [unwrap(each.expression)] : []))
    .filter((node) => node.type === "AssignmentExpression")
    .find(isStore);
}

function raceOf(file: File, call: CallNode): ComponentRace<AnswerKind> | undefined {
  const [holder, code] = [consumerOf(call), functionBehind(file, argumentOf(call, 1))];
  const thunk = holder?.type === "VariableDeclarator" ? holder.id : undefined;
  const reducer = thunk && reducerOf(file, thunk, "answered");
  const store = reducer && storeOfAction(file, reducer);
  if (!thunk || !code?.params[0] || !reducer || !store) return undefined;
  const tellsRequests = (node: Node): boolean => viewRoleOf(lastName(node)).tellsRequests === true;
  if ([call, code, reducer].some((part) => descendants(part).some(tellsRequests))) return undefined;
  const run = runOf(file, code);
  const request = run.waits[0]?.work ?? resultsOf(code).find(isCall);
  const names = targetsIn(code.params[0]);
  const input =
    request && sourcesOf(run, request).reads.find(({ state }) => names.some((name) => isSame(file, name, state.root)));
  if (!request || !input || isWritingName(calledName(request))) return undefined;
  // The user types a search, or picks what the start of the request keeps as the choice.
  const starter = reducerOf(file, thunk, "started");
  const isOften =
    isSearchName(lastName(thunk)) || isSearchName(calledName(request)) || (starter && storeOfAction(file, starter));
  return {
    kind: "olderAnswer",
    certainty: isOften ? "sure" : "plausible",
    site: store,
    subject: store.left,
    other: input.node,
    related: request,
    gap: request,
  };
}

export function findThunkAnswers(file: File): ComponentRace<AnswerKind>[] {
  return THUNK_MAKERS.flatMap((name) => callsNamed(file, name)).flatMap((call) => raceOf(file, call) ?? []);
}
