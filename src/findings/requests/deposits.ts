// The writes of a file that may leave a request's data in shared state. Most files have none, and are spared the rest.
import { declarerOf, type Write } from "../../lower/stored-names.ts";
import { isSetterName, isUserSettingName } from "../../models/conventions.ts";
import { CLIENTS, SERVERS } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { isClass } from "../../project/owners.ts";
import { memoized, NONE } from "../../syntax/lookups.ts";
import {
  argumentsOf,
  callOf,
  consumerOf,
  headOf,
  isCall,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { declaredHandler } from "./handlers.ts";
import { importersWith } from "./mentions.ts";
import { namesUnder } from "./packages.ts";
import { membersAfter } from "./parameters.ts";
import { type Inputs, inputsOf, isLasting } from "./request-data.ts";

export interface Deposit {
  readonly act: Node;
  /** The variable or field that is assigned, or the object whose method is called. */
  readonly target: Node;
  readonly values: readonly Node[];
}

const SETTERS = new Set(CLIENTS.flatMap(({ setters = [] }) => setters));
const MAX_IMPORTERS = 40;

const SIGN_OF_SERVER = new RegExp(
  SERVERS.flatMap(({ packages, globalTypes = [], exports = {}, defaultExport = {}, directive, signs = [] }) => [
    `["'](node:)?(${packages.join("|")})["']`,
    ...globalTypes.map((type) => `: ${type}\\b`),
    ...Object.keys(exports).map((name) => `(function |const |exports\\.)${name}\\b`),
    ...Object.keys(defaultExport).map((name) => `async ${name}\\(`),
    ...(directive === undefined ? [] : [directive]),
    ...signs.map((sign) => `\\.${sign}\\b`),
  ])
    // A route or a hook, and the members of an untyped request.
    .concat(`\\(\\s*["'](/[^"']*|\\w+)["'],\\s*async\\b`, `\\.(${[...namesUnder("parts")].join("|")})[.[]`)
    .join("|"),
);

function isSettingCall(name: string): boolean {
  return SETTERS.has(name) || (isSetterName(name) && (isUserSettingName(name) || name === "authenticate"));
}

function depositOf({ act, target }: Write): Deposit | undefined {
  if (act.type === "AssignmentExpression")
    return act.operator === "=" ? { act, target, values: [act.right] } : undefined;
  if (!isCall(act)) return undefined;
  const [name, [first, ...rest]] = [lastName(act.callee), argumentsOf(act)];
  const isFixedEntry = name === "set" && rest.length === 1 && literalOf(first) !== undefined;
  return isFixedEntry || name === "assign" ? { act, target, values: rest } : undefined;
}

function writesIn({ outline }: File): Deposit[] {
  const deposits = outline.writes.flatMap((write) => depositOf(write) ?? []);
  for (const [name, members] of outline.members) {
    for (const member of isSettingCall(name) ? members : NONE) {
      const act = callOf(member);
      const fate = act && consumerOf(act);
      const statement = fate?.type === "AwaitExpression" ? consumerOf(fate) : fate;
      const isForEffect = statement?.type === "ExpressionStatement" || statement?.type === "ArrowFunctionExpression";
      if (act && isForEffect) deposits.push({ act, target: unwrap(member.object), values: argumentsOf(act) });
    }
  }
  return deposits;
}

/** Whether the text of a file, or of one that imports it or its importers, shows a server. */
const mayBeServed = memoized((file: File): boolean => {
  const { neighbours } = file.project;
  const near = neighbours.importersOf(neighbours.pathOf(file.module))?.slice(0, MAX_IMPORTERS) ?? [];
  const shows = (path: string): boolean => SIGN_OF_SERVER.test(neighbours.textAt(path));
  return near.some(shows) || near.some((path) => neighbours.importersOf(path)?.slice(0, MAX_IMPORTERS).some(shows));
});

/** Whether the text shows that some instance of a class may be there for all. */
const mayHaveSingleton = memoized((file: File, declaration: Node): boolean => {
  if (!isClass(declaration) || !declaration.id || declaration.decorators?.length) return true;
  const { name } = declaration.id;
  const { neighbours } = file.project;
  const kept = new RegExp(`^(\\S.*|.*(static|[iI]nstance|this\\.).*)\\bnew ${name.replaceAll("$", "\\$")}\\b`, "m");
  const shows = (text: string): boolean =>
    kept.test(text) || (text.includes(`new ${name}`) && SIGN_OF_SERVER.test(text));
  return (
    file.source.text.includes(`new ${name}`) || importersWith(file, name).some((path) => shows(neighbours.textAt(path)))
  );
});

/** By the text alone: the state may outlive the call, and the value may be that call's. */
function mayBeShared(file: File, { act, target }: Deposit): boolean {
  const summary = file.outline.summaryAt(act);
  if (!summary?.parent || nameOfRoutine(summary.routine) === "constructor") return false;
  const root = headOf(target);
  if (root.type !== "Identifier") return root.type === "ThisExpression";
  const scope = declarerOf(summary, root.name);
  if (scope !== summary) return true;
  if (root === target && !isCall(act)) return false;
  // A local name for something else, or what all requests have in common.
  const initial = scope.locals.get(root.name);
  const isAlias = initial?.type === "MemberExpression" || (initial?.type === "CallExpression" && !initial.arguments[0]);
  const isClient = isCall(act) && lastName(act.callee) !== "set" && initial?.type === "Identifier";
  return isAlias || isClient || isLasting(membersAfter(root).names);
}

/** A function of this file that is given a request, by its own declaration. */
function takesRequest(file: File, { parameters, isCurrent }: Inputs): boolean {
  return isCurrent || parameters.some(({ fn }) => declaredHandler(file, fn));
}

export function depositsIn(file: File): Deposit[] {
  let showsServer: boolean | undefined;
  return writesIn(file).filter((deposit) => {
    const { values, target, act } = deposit;
    if (values.every(({ type }) => type === "Literal") || !mayBeShared(file, deposit)) return false;
    showsServer ??= SIGN_OF_SERVER.test(file.source.text);
    const root = headOf(target);
    // Away from a server's own files, only what an exported function stores in the module or in a singleton counts.
    if (
      !showsServer &&
      (!file.project.neighbours.exist || (file.variables.bindingOf(root)?.home.type ?? "Program") !== "Program")
    )
      return false;
    const inputs = inputsOf(file, values);
    if (inputs.parameters.length === 0 && !inputs.isCurrent) return showsServer && mayAskForRequest(file, act);
    if (showsServer && takesRequest(file, inputs)) return true;
    const owner = root.type === "ThisExpression" ? file.owners.ofThisAt(root) : undefined;
    return (showsServer || mayBeServed(file)) && (!owner?.isInstance || mayHaveSingleton(file, owner.node));
  });
}

/** `user = await currentUser()`, in a handler that may learn of its request through such a call. */
function mayAskForRequest(file: File, act: Node): boolean {
  return functionsAround(act).some((fn) => declaredHandler(file, fn)?.isRegistered);
}
