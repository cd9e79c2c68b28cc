// The counter by which a component's request can tell that a later one has been made. It lives as long as the state.
import { isInReactiveStatement } from "../../findings/components/starts.ts";
import type { State } from "../../findings/components/state.ts";
import {
  isPerInstance,
  isSingleFile,
  originOf,
  type Pair,
  pairOf,
  roleOf,
  thisHolderOf,
} from "../../findings/components/state.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { importOf } from "../../project/imports.ts";
import {
  type CallNode,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isSvelteScript,
  lastName,
  type Node,
  propertyOf,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { siblingsOf } from "../checks/control-flow.ts";
import type { Draft } from "../draft.ts";
import { insertAfter, insertBefore, statement } from "../edit/statements.ts";

/** The statement of a routine's own body that holds a node. */
function topStatementOf(home: Node, inner: Node): Node | undefined {
  let node: Node | undefined = inner;
  const body = isFunction(home) ? home.body : home;
  while (node && node.parent !== body && !isSvelteScript(node.parent)) node = node.parent;
  return node;
}

/** How the file can call the hook that goes with its state's, which is imported beside that if need be. */
function importBox(draft: Draft, { callee }: CallNode, at: Node): string | undefined {
  const { file } = draft;
  const { hiddenBy: name, importedFrom } = viewRoleOf(lastName(callee));
  const from = importOf(file, callee);
  if (name === undefined || !from || !importedFrom?.includes(from.module)) return undefined;
  if (callee.type === "MemberExpression") return `${draft.text(callee.object)}.${name}`;
  const specifier = file.variables.bindingOf(callee)?.variable.defs[0]?.node;
  const existing = resolveAt(draft.source, at, name)?.defs[0];
  if (specifier?.type !== "ImportSpecifier") return undefined;
  if (existing) return existing.parent === specifier.parent && draft.text(existing.node) === name ? name : undefined;
  const isAlone = draft.source.getTokenBefore(specifier)?.loc.end.line !== specifier.loc.start.line;
  draft.insert(specifier.range[0], isAlone ? draft.lines(specifier, [`${name},`, ""]) : `${name}, `);
  return name;
}

/** React: a ref, right after the hook of the state. */
function declareBox(draft: Draft, name: string, { call }: Pair, fn: FunctionNode): string | undefined {
  const home = enclosingRoutine(call);
  const [declaration, user] = [topStatementOf(home, call), topStatementOf(home, fn)];
  const isAbove = declaration?.type === "VariableDeclaration" && user && declaration.range[1] <= user.range[0];
  const hook = isAbove ? importBox(draft, call, call) : undefined;
  if (!declaration || !hook) return undefined;
  insertAfter(draft, declaration, statement(draft, `const ${name} = ${hook}(0)`));
  return `${name}.current`;
}

/** Vue and Svelte: a variable above the function, and above all that may call a hoisted one. */
function declareVariable(draft: Draft, name: string, home: Node, fn: FunctionNode): string | undefined {
  const { file } = draft;
  const own = topStatementOf(home, fn);
  // Svelte would run a reactive statement again for each variable that it names.
  if (!own || isInReactiveStatement(fn) || (home.type === "Program" && !isPerInstance(file, own))) return undefined;
  const siblings = siblingsOf(own) ?? [];
  const reaching = new Set([own]);
  for (const each of reaching) {
    const uses = each.type === "FunctionDeclaration" && each.id ? file.variables.referencesTo(each.id) : [];
    for (const use of uses) reaching.add(topStatementOf(home, use) ?? own);
  }
  const first = siblings.find((node) => node === own || (reaching.has(node) && node.type !== "FunctionDeclaration"));
  if (!first) return undefined;
  const blankLine = first.loc.end.line > first.loc.start.line ? draft.style.newline : "";
  insertBefore(draft, first, [statement(draft, `let ${name} = 0`) + blankLine]);
  return name;
}

/** The first field of a class, or of the `data` among Vue's options. */
function declareField(draft: Draft, name: string, holder: Node | undefined): string | undefined {
  if (holder?.type === "ClassDeclaration" || holder?.type === "ClassExpression") {
    const [first] = holder.body.body;
    const { isTypeScript } = draft.dialect;
    if (!first || (!isTypeScript && !holder.body.body.some(({ type }) => type === "PropertyDefinition")))
      return undefined;
    // A class without a name may be one that a function returns, whose type can have no private member.
    const field = `${isTypeScript && holder.type === "ClassDeclaration" ? "private " : ""}${name} = 0`;
    insertBefore(draft, first, [statement(draft, field)]);
    return `this.${name}`;
  }
  const data = isSingleFile(draft.file) ? propertyOf(holder, "data") : undefined;
  const [fields, other] = isFunction(data) && !data.returnType ? resultsOf(data) : [];
  const first =
    fields?.type === "ObjectExpression" && fields.parent.type !== "TSAsExpression" ? fields.properties[0] : undefined;
  if (!first || other) return undefined;
  if (first.loc.start.line === fields?.loc.start.line) draft.insert(first.range[0], `${name}: 0, `);
  else draft.insert((fields as Node).range[0] + 1, draft.lines(first, ["", `${name}: 0,`]));
  return `this.${name}`;
}

/** Declares a counter for the requests that `fn` makes for some state, and gives the expression that names it. */
export function declareCounter(draft: Draft, wanted: string, { root }: State, fn: FunctionNode): string | undefined {
  const { file } = draft;
  const name = draft.freshName(wanted);
  if (root.type === "ThisExpression") {
    const holder = thisHolderOf(root);
    return holder === thisHolderOf(fn.body) && fn.type !== "FunctionDeclaration"
      ? declareField(draft, name, holder)
      : undefined;
  }
  const [pair, home] = [pairOf(file, root), file.variables.bindingOf(root)?.home];
  if (pair) return declareBox(draft, name, pair, fn);
  // What a call gives may be shared with other components, whose requests this counter would not see.
  const origin = originOf(file, root);
  const isOwn = !isCall(origin) || roleOf(origin).state !== undefined;
  return home && isOwn && contains(home, fn) && home !== fn ? declareVariable(draft, name, home, fn) : undefined;
}
