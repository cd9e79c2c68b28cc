import { append, groupBy } from "../syntax/lookups.ts";
import { consumerOf, isCall, receiverOf, type Routine } from "../syntax/nodes.ts";
import type { Mention, Summary, Survey } from "./survey.ts";

/** The mentions of one name: those through an object, and those of each routine's own variable. */
type ByScope = ReadonlyMap<Summary | "member" | undefined, readonly Mention[]>;

function isVariable(routine: Routine): boolean {
  return routine.type === "FunctionDeclaration" || consumerOf(routine)?.type === "VariableDeclarator";
}

/** Tells apart the functions of one name in different scopes. Minified code has hundreds of each. */
export class Callers {
  readonly #survey: Survey;
  readonly #byName = new Map<string, ByScope>();
  #declarations: ReadonlyMap<string | undefined, readonly Summary[]> | undefined;

  constructor(survey: Survey) {
    this.#survey = survey;
  }

  /** The places that may run a routine, in lists that routines of one name share. */
  of({ routine, name, parent }: Summary): (readonly Mention[] | undefined)[] {
    const mentions = name === undefined ? undefined : this.#survey.callers.get(name);
    if (name === undefined || !mentions || !isVariable(routine)) return [mentions];
    let groups = this.#byName.get(name);
    if (!groups) this.#byName.set(name, (groups = this.#group(name, mentions)));
    return [groups.get(parent), groups.get("member")];
  }

  #group(name: string, mentions: readonly Mention[]): ByScope {
    this.#declarations ??= groupBy(
      this.#survey.summaries.filter(({ routine }) => routine.type === "FunctionDeclaration"),
      (summary) => summary.name,
    );
    const declarers = new Set(this.#declarations.get(name)?.map(({ parent }) => parent));
    const groups = new Map<Summary | "member" | undefined, Mention[]>();
    for (const mention of mentions) {
      const [caller, node] = mention;
      if (node.type === "MemberExpression" || (isCall(node) && receiverOf(node))) append(groups, "member", mention);
      // A variable in a block hides the name from a part of its routine alone, so the search goes on past it.
      else
        for (let scope: Summary | undefined = caller; scope; scope = scope.parent) {
          const isLocal = scope.locals.has(name);
          if (isLocal || declarers.has(scope)) append(groups, scope, mention);
          if (declarers.has(scope) || (isLocal && scope.locals.get(name)?.parent === scope.routine)) break;
        }
    }
    return groups;
  }
}
