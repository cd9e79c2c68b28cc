import { wordsOf } from "../syntax/words.ts";
import { FILLER_WORDS, STORE_VERBS } from "./conventions.ts";
import { apiNamed } from "./libraries.ts";
import type { EntryUse } from "./stores.ts";

/** A test by the start of the name spares most names the split into words. */
const MAY_BE_VERB = new RegExp(
  `^(${Object.values(STORE_VERBS)
    .flatMap((verbs) => [...verbs])
    .join("|")})`,
);

const ACTIONS = ["read", "exists", "write"] as const;

/** What a method does to an entry, by a model or else by its name. */
export function verbOf(name: string): EntryUse | undefined {
  const { entry } = apiNamed(name);
  if (entry || !MAY_BE_VERB.test(name)) return entry;
  const [first = "", ...rest] = wordsOf(name);
  const action = ACTIONS.find((each) => STORE_VERBS[each].has(first));
  return action && { action, noun: rest.filter((word) => !FILLER_WORDS.has(word)).join(" ") };
}

export function isLookup(use: Pick<EntryUse, "action"> | undefined): boolean {
  return use?.action === "read" || use?.action === "exists";
}
