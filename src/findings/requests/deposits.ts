// The writes of a file that may leave a request's data in shared state. Most files have none, and are spared the rest.
import { declarerOf, type Write } from "../../lower/stored-names.ts";
import type { Summary } from "../../lower/survey.ts";
import { mayWait } from "../../lower/timing.ts";
import { isConfigureName, isHookName, isSetterName, isUserSettingName } from "../../models/conventions.ts";
import { apiNamed, CLIENTS, GLOBALS } from "../../models/libraries.ts";
import { isBorrowed } from "../../project/applications.ts";
import type { File } from "../../project/file.ts";
import { libraryBaseOf } from "../../project/makers.ts";
import { ingredientsOf } from "../../project/origins.ts";
import { isClass, type Owner } from "../../project/owners.ts";
import { isAssigned } from "../../project/routes.ts";
import { memoized, NONE } from "../../syntax/lookups.ts";
import {
  argumentsOf,
  callOf,
  consumerOf,
  contains,
  headOf,
  isCall,
  isReturned,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { isComponentPath, plainTextOf } from "../../syntax/sources.ts";
import { escaped, remembering } from "../../syntax/words.ts";
import { declaredHandler } from "./handlers.ts";
import { isKept } from "./lifetimes.ts";
import { importersWith } from "./mentions.ts";
import { decoratorsOn } from "./packages.ts";
import { membersAfter, type Parameter } from "./parameters.ts";
import { inputsOf, isLasting } from "./request-data.ts";
import { importsServer, isOfInterface, mayBeServed, showsServerIn } from "./signs.ts";

export interface Deposit {
  readonly act: Node;
  /** The variable or field that is assigned, or the object whose method is called. */
  readonly target: Node;
  readonly values: readonly Node[];
}

const SETTERS = new Set(CLIENTS.flatMap(({ setters = [] }) => setters));
const MAX_ALIASES = 3;
const MADE_LOCALLY = /^\s+((const|let|var) \w+ =|return|.*=>) new \w+$/;

const isSettingCall = remembering((name): boolean => {
  return (
    SETTERS.has(name) ||
    isConfigureName(name) ||
    (isSetterName(name) && (isUserSettingName(name) || name === "authenticate"))
  );
});

/** A list that a function empties holds what that function then puts in it. */
function addedAfter({ act, target, summary }: Write): Node[] {
  const later = summary.calls.filter((call) => call.range[0] > act.range[1] && lastName(call.callee) === "push");
  return later.flatMap((call) => (isSame(receiverOf(call) ?? call, target) ? call.arguments : []));
}

/** In `if (test) mode = "a"; else mode = "b"`, it is the test that is stored. */
function choosingOf({ act, target, summary }: Write): Node[] {
  const statement = consumerOf(act);
  const branch = statement?.parent?.type === "BlockStatement" ? statement.parent : statement;
  const choice = branch?.parent;
  if (choice?.type !== "IfStatement" || choice.consequent !== branch || !choice.alternate) return [];
  const { alternate, test } = choice;
  return summary.writes.some(([other, name]) => contains(alternate, other) && isSame(name, target)) ? [test] : [];
}

function isSame(a: Node, b: Node): boolean {
  return lastName(a) === lastName(b) && plainTextOf(a) === plainTextOf(b);
}

function depositOf(write: Write): Deposit | undefined {
  const { act, target } = write;
  if (act.type === "AssignmentExpression") {
    const value = unwrap(act.right);
    const receiver = isCall(value) ? receiverOf(value) : undefined;
    // `list = list.filter(…)` belongs to all who have added to it.
    if (act.operator !== "=" || (receiver && isSame(receiver, target))) return undefined;
    // A timer's handle is kept so that the next call can clear it.
    if (isCall(value) && /^(timer|interval)$/.test(apiNamed(lastName(value.callee)).runs ?? "")) return undefined;
    // A chain of promises is a queue for all.
    if (isCall(value) && apiNamed(lastName(value.callee)).runs === "then") return undefined;
    const isEmptied = value.type === "ArrayExpression" && value.elements.length === 0;
    if (value.type === "Literal") return { act, target, values: choosingOf(write) };
    return { act, target, values: isEmptied ? addedAfter(write) : [value] };
  }
  if (!isCall(act)) return undefined;
  const [name, [first, ...rest]] = [lastName(act.callee), argumentsOf(act)];
  const isFixedEntry = name === "set" && rest.length === 1 && literalOf(first) !== undefined;
  return isFixedEntry || name === "assign" ? { act, target, values: rest } : undefined;
}

function writesIn(file: File): Deposit[] {
  const { outline } = file;
  const deposits = outline.writes.flatMap((write) => depositOf(write) ?? []);
  for (const [name, members] of outline.members) {
    for (const member of isSettingCall(name) ? members : NONE) {
      const act = callOf(member);
      const fate = act && consumerOf(act);
      const statement = fate?.type === "AwaitExpression" ? consumerOf(fate) : fate;
      const isForEffect = statement?.type === "ExpressionStatement" || statement?.type === "ArrowFunctionExpression";
      // With a key before the value, it stores an entry for each user.
      const isOneValue = act?.arguments.length === 1 || literalOf(act?.arguments[0]) !== undefined;
      if (act && isForEffect && isOneValue && unwrap(member.object).type !== "ThisExpression")
        deposits.push({ act, target: unwrap(member.object), values: argumentsOf(act) });
    }
  }
  return deposits;
}

/** Whether the text shows an instance of a class that is made as a module loads, or is kept for the next caller. */
const showsSingleton = memoized((file: File, declaration: Node): boolean => {
  if (!isClass(declaration) || !declaration.id || decoratorsOn(file, declaration).length > 0) return true;
  const { name } = declaration.id;
  const made = (file.outline.survey.callers.get(name) ?? []).map(([, use]) => use);
  if (made.some((use) => use.type === "NewExpression" && isKept(file, use))) return true;
  const atTop = new RegExp(`^(\\S.*|.*\\b(export|static) .*)\\bnew ${escaped(name)}\\b`, "m");
  return importersWith(file, name).some((path) => atTop.test(file.project.neighbours.textAt(path)));
});

/** Whether the text shows instances, and each only in a variable or as the result of a function that starts no server. */
const isOnlyMadeLocally = memoized((file: File, declaration: Node): boolean => {
  const name = isClass(declaration) ? declaration.id?.name : undefined;
  if (name === undefined) return false;
  const lines = new RegExp(`^.*\\bnew ${escaped(name)}\\b`, "gm");
  const texts = [file.source.text, ...importersWith(file, name).map((path) => file.project.neighbours.textAt(path))];
  const made = texts.flatMap((text) => (text.match(lines) ?? []).map((line) => [line, text] as const));
  return made.length > 0 && made.every(([line, text]) => MADE_LOCALLY.test(line) && !importsServer(text));
});

function isRow({ project }: File, declaration: Owner["node"]): boolean {
  const file = project.whole.linted;
  return libraryBaseOf(file, file.owners.instancesOf(declaration))?.api.isMadePerQuery === true;
}

/** Whether a function of the file that waits may lead to a read of some field. */
const mayBeReadLate = memoized(({ outline }: File, field: string | undefined): boolean => {
  const reads = (outline.members.get(field ?? "") ?? []).filter((use) => !isAssigned(use));
  const routines = outline.running(reads.flatMap((use) => outline.summaryAt(use) ?? []));
  return [...routines].some((routine) => mayWait(outline.summaryOf(routine)));
});

/** Where the object that an expression is a part of is declared, looking through local names for it. */
type Home = "module" | "this" | Summary;

function homeOfState(summary: Summary, expression: Node, isRebound: boolean, hops = MAX_ALIASES): Home | undefined {
  const root = headOf(expression);
  if (root.type !== "Identifier") return root.type === "ThisExpression" ? "this" : undefined;
  const scope = declarerOf(summary, root.name);
  if (!scope && GLOBALS.get(root.name)?.api.isOfPage) return undefined;
  if (!scope?.parent) return "module";
  const initial = scope.locals.get(root.name);
  if (isRebound || !initial || hops === 0) return scope;
  if (initial.type === "Identifier" && initial.name === root.name)
    return isLasting(membersAfter(root).names) ? "module" : scope;
  if (isKeyed(initial)) return undefined;
  const isAlias = /^(Identifier|MemberExpression)$/.test(initial.type);
  const isLookup =
    initial.type === "CallExpression" && initial.arguments.length === 0 && !isHookName(lastName(initial.callee));
  return isAlias || isLookup ? homeOfState(scope, initial, false, hops - 1) : scope;
}

/** `a[key]`, or `a[key].b`: each key has a value of its own. */
function isKeyed(target: Node): boolean {
  return target.type === "MemberExpression" && (lastName(target) === undefined || isKeyed(unwrap(target.object)));
}

/** A variable of a function is shared by the handlers, or the methods of an object, that the function makes. */
function outlivesCall(file: File, home: Summary, { fn }: Parameter): boolean {
  if (fn === home.routine || !contains(home.routine, fn)) return false;
  return consumerOf(fn)?.type === "Property" || isReturned(fn) || declaredHandler(file, fn) !== undefined;
}

/** The writes that, by the text alone, may put what one call was given where the next call finds it. */
export function depositsIn(file: File): Deposit[] {
  let showsServer: boolean | undefined;
  if (isComponentPath(file.project.neighbours.givenPath) || isBorrowed(file)) return [];
  return writesIn(file).filter(({ act, target, values }) => {
    const summary = file.outline.summaryAt(act);
    if (!summary?.parent || summary.name === "constructor" || isKeyed(target)) return false;
    if (target.type === "Identifier" && !isCall(act) && !file.variables.bindingOf(target)) return false;
    if (values.every(({ type }) => type === "Literal")) return false;
    const home = homeOfState(summary, target, target.type === "Identifier" && !isCall(act));
    if (home === undefined || home === summary) return false;
    showsServer ??= showsServerIn(file.source.text);

    const { parameters, isCurrent } = inputsOf(file, values);
    const isServed = (): boolean => !isOfInterface(file) && (showsServer === true || mayBeServed(file));
    if (typeof home === "object") return parameters.some((each) => outlivesCall(file, home, each)) && isServed();
    if (parameters.length === 0 && !isCurrent) return showsServer && mayAskForRequest(file, act, values);
    if (isCurrent || parameters.some(({ fn }) => declaredHandler(file, fn))) return true;
    const owner = home === "this" ? file.owners.ofThisAt(act) : undefined;
    // The `this` of a plain function is whatever its caller chooses.
    if (home === "this" && !owner) return false;
    if (!owner?.isInstance) return isServed();
    const [field] = membersAfter(headOf(target)).names;
    // A subclass that nothing shows to be a singleton is mostly a database row.
    const mayBeService = !(isClass(owner.node) && owner.node.superClass);
    const mayBeShared =
      (mayBeService && mayBeReadLate(file, field) && !isOnlyMadeLocally(file, owner.node)) ||
      showsSingleton(file, owner.node);
    return mayBeShared && isServed() && !isRow(file, owner.node);
  });
}

/** `user = await currentUser()`, in a handler that may learn of its request through such a call. */
function mayAskForRequest(file: File, act: Node, values: readonly Node[]): boolean {
  const asks = values.some((value) => ingredientsOf(file, value).some((node) => isCall(node) && !node.arguments[0]));
  return asks && functionsAround(act).some((fn) => declaredHandler(file, fn)?.isRegistered);
}
