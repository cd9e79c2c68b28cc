// A token that each refused request renews for itself. Requests that are under way together are refused together.

import { isLogCall } from "../../lower/spellings.ts";
import {
  isRenewalText,
  isRequestFunction,
  isSendingMethod,
  isTokenRenewalName,
  REFUSAL,
} from "../../models/conventions.ts";
import { verbOf } from "../../models/store-verbs.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { calleeOf, callsNamed } from "../../project/callees.ts";
import { File } from "../../project/file.ts";
import { makerOf } from "../../project/makers.ts";
import { ingredientsOf } from "../../project/origins.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isReturned,
  isWaitedFor,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  propertyOf,
  receiverOf,
  rootOf,
  type Routine,
  type SourceCode,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants, nodeAt } from "../../syntax/traverse.ts";
import { type Claim, claimsOf } from "../../tasks/claims.ts";
import { isResultDropped } from "../../tasks/stores.ts";
import { traceEntry } from "../../tasks/trace.ts";
import type { Fault } from "../fault.ts";
import { isRunByControl } from "../starters.ts";

export type Renewal = Fault<"renewedPerRequest">;

const MAX_HELPERS = 3;

/** The code that runs if `condition` comes out as `isTrue`. */
function codeUnder(file: File, condition: Node, isTrue: boolean): Node[] {
  const user = consumerOf(condition);
  switch (user?.type) {
    case "UnaryExpression":
      return user.operator === "!" ? codeUnder(file, user, !isTrue) : [];
    case "LogicalExpression":
      return codeUnder(file, user, isTrue);
    case "VariableDeclarator":
      return file.variables
        .referencesTo(user.id)
        .flatMap((use) => (contains(user, use) ? [] : codeUnder(file, use, isTrue)));
    case "ConditionalExpression":
    case "IfStatement": {
      if (!contains(user.test, condition)) return [];
      if (isTrue || user.alternate) return [isTrue ? user.consequent : (user.alternate as Node)];
      const last = user.consequent.type === "BlockStatement" ? user.consequent.body.at(-1) : user.consequent;
      const leaves = last?.type === "ReturnStatement" || last?.type === "ThrowStatement";
      return leaves && user.parent.type === "BlockStatement"
        ? user.parent.body.filter(({ range }) => range[0] > user.range[0])
        : [];
    }
    default:
      return [];
  }
}

/** `const isRefused = (error) => error.status === 401` stands for its calls. */
function testsOf(file: File, comparison: Node): Node[] {
  let test = comparison;
  while (consumerOf(test)?.type === "LogicalExpression") test = consumerOf(test) as Node;
  const name = isReturned(test) ? nameOfRoutine(enclosingRoutine(test)) : undefined;
  return name === undefined ? [comparison] : callsNamed(file, name);
}

/** The tests for a refusal, each with the code that then runs. */
function findRefusals(file: File): (readonly [Node, Node[]])[] {
  return [...file.source.text.matchAll(REFUSAL)].flatMap(({ index }) => {
    let status = nodeAt(file.source as SourceCode, index);
    if (status.parent?.type === "MemberExpression") status = status.parent;
    const user = /^(Literal|MemberExpression)$/.test(status.type) ? consumerOf(status) : undefined;
    const search = user?.type === "ArrayExpression" ? callOf(consumerOf(user) ?? user) : undefined;
    if (search && lastName(search.callee) === "includes") return [[search, codeUnder(file, search, true)] as const];
    if (user?.type === "SwitchCase") return [[status, user.consequent] as const];
    if (user?.type !== "BinaryExpression" || !/^[!=]==?$/.test(user.operator)) return [];
    return testsOf(file, user).map((test) => [test, codeUnder(file, test, user.operator.startsWith("="))] as const);
  });
}

function callsIn(code: readonly Node[]): CallNode[] {
  return code.flatMap((root) => descendants(root)).filter((node): node is CallNode => node.type === "CallExpression");
}

/** Whether the address or the body of a request, as written, speaks of tokens. */
function speaksOfTokens(file: File, call: CallNode): boolean {
  return call.arguments
    .flatMap((argument) => descendants(file.variables.bindingOf(argument)?.initial ?? argument))
    .some((node) =>
      isRenewalText(
        node.type === "TemplateElement"
          ? node.value.raw
          : String(literalOf(node) ?? (node.type === "Property" ? lastName(node.key) : "")),
      ),
    );
}

function isRequest(file: File, call: CallNode): boolean {
  const name = lastName(call.callee);
  const first = argumentOf(call, 0);
  const address = propertyOf(first, "url") ?? first;
  // A table's `put` takes a record where a client's takes an address.
  const storesRecord = name === "put" && address?.type === "ObjectExpression";
  if (receiverOf(call) && isSendingMethod(name)) return first !== undefined && !storesRecord;
  const method = call.arguments.map((argument) => propertyOf(argument, "method")).find(Boolean);
  const text =
    address?.type === "TemplateLiteral" ? address.quasis.map(({ value }) => value.raw).join("") : literalOf(address);
  return (
    isSendingMethod(String(literalOf(method))) ||
    (typeof text === "string" && /^\S*\/\S*$/.test(text) && isRenewalText(text) && !isResultDropped(call)) ||
    (isRequestFunction(name) && speaksOfTokens(file, call) && text !== undefined)
  );
}

/** A wait for a function that we cannot see into, and that by its name renews a token. */
function mayRenew(file: File, call: CallNode): boolean {
  // What `once` or `memoize` has made is shared already.
  return (
    isWaitedFor(call) &&
    isTokenRenewalName(lastName(call.callee)) &&
    !calleeOf(file, call) &&
    !makerOf(file, call.callee).call
  );
}

/** Whether the caller stores what a call gives. The function that it calls then keeps no state, and shares no renewal. */
function isResultStored(file: File, call: CallNode): boolean {
  const routine = enclosingRoutine(call);
  const storedBy = (node: Node): readonly Node[] => {
    if (node.type === "CallExpression")
      return verbOf(lastName(node.callee) ?? "")?.action === "write" ? node.arguments : [];
    if (node.type !== "AssignmentExpression") return [];
    return file.variables.bindingOf(rootOf(node.left))?.home === routine ? [] : [node.right];
  };
  return descendants(routine)
    .flatMap(storedBy)
    .some((value) => ingredientsOf(file, value).includes(call));
}

/** The request that a call makes, itself or through functions of the project. */
function requestBehind(file: File, call: CallNode, depth = 0): CallNode | undefined {
  const callee = calleeOf(file, call);
  const inner = callee && depth < MAX_HELPERS ? callsIn([callee.body]) : [];
  if (isRequest(file, call) || (mayRenew(file, call) && isResultStored(file, call))) return call;
  for (const each of inner) {
    const request = requestBehind(file, each, depth + 1);
    if (request) return request;
  }
  return undefined;
}

function isParameterOf(file: File, node: Node, fn: Routine): boolean {
  const binding = file.variables.bindingOf(node);
  return binding?.home === fn && binding.variable.defs[0]?.type === "Parameter";
}

/** Whether a call sends the refused request again: as it was sent before, or from what the handler was told of it. */
function isRetry(file: File, call: CallNode, test: Node): boolean {
  const functions = functionsAround(test);
  const text = plainTextOf(call.callee);
  const isSentBefore = functions.some(
    (fn) =>
      calleeOf(file, call) === fn ||
      callsIn([fn.body]).some(
        (first) =>
          first.range[0] < test.range[0] &&
          plainTextOf(first.callee) === text &&
          (isWaitedFor(first) || lastName(consumerOf(first) ?? first) === "pipe"),
      ),
  );
  const isOfRequest = (argument: Node): boolean =>
    ingredientsOf(file, argument).some((node) => functions.some((fn) => isParameterOf(file, node, fn)));
  const isPassedOn =
    (isReturned(call) || isWaitedFor(call)) && !/^(reject|throwError)$/.test(lastName(call.callee) ?? "");
  return isPassedOn && (isSentBefore || call.arguments.some(isOfRequest));
}

/** Whether something that all requests share lets only one of them get to a call: a lock, a flag or a stored promise. */
function isShared(file: File, handler: Routine, call: CallNode): boolean {
  const trace = traceEntry(file, handler, "likely", (each) => each === call);
  const steps = trace.steps.filter((step) => step.kind === "join" && step.node === call);
  // `request.isRetry = true` marks one request, and keeps no other out.
  const isOfAll = ({ write: { place, value } }: Claim): boolean =>
    value.tasks !== undefined ||
    value.opaque === true ||
    (place.root.kind !== "parameter" && place.root.kind !== "foreign" && place.keys.length === 0);
  return steps.every((step) => step.locks.length > 0 || claimsOf(trace, step).some(isOfAll));
}

function renewalIn(file: File, test: Node, code: readonly Node[]): Renewal | undefined {
  const handler = enclosingRoutine(test);
  if (handler.type === "Program") return undefined;
  const whole = file.project.whole.linted;
  const after = callsIn([handler.body]).filter(({ range }) => range[0] > test.range[0]);
  for (const call of callsIn(code)) {
    if (isLogCall(call) || (isResultDropped(call) && consumerOf(call)?.type !== "AwaitExpression")) continue;
    const later = after.filter((each) => each !== call && each.range[1] > call.range[1]);
    const isRetried = later.some((each) => !contains(each, call) && isRetry(file, each, test));
    const request = requestBehind(whole, call);
    const isUnseen = !request && mayRenew(whole, call);
    if (request ? !isRetried && !speaksOfTokens(whole, request) : !isUnseen || !isRetried) continue;

    if (isShared(whole, handler, request ?? call)) return undefined;
    // A server that renews the token that each caller has brought must not share that renewal.
    const isCallers = (argument: Node): boolean =>
      (request !== call || !file.variables.bindingOf(argument)) &&
      ingredientsOf(file, argument).some((node) => isParameterOf(file, node, handler));
    const isSure =
      isRetried &&
      !call.arguments.slice(Number(request === call && call.arguments.length > 1)).some(isCallers) &&
      !isUnseen &&
      // The handler of a control sends one request, where an interceptor sees all that fail together.
      !(isInLargeApplication(file) && isRunByControl(file, handler));
    return {
      kind: "renewedPerRequest",
      certainty: isSure ? "sure" : "plausible",
      // Most servers take a refresh token more than once, and the renewal is then only repeated.
      isDebatable: () => isInLargeApplication(file),
      site: call,
      subject: call.callee,
      related: test,
    };
  }
  return undefined;
}

export function findRenewals(file: File): Renewal[] {
  const renewals = findRefusals(file).flatMap(([test, code]) => (code.length > 0 && renewalIn(file, test, code)) || []);
  return [...new Map(renewals.map((renewal) => [renewal.site, renewal])).values()];
}
