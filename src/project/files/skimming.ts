// What a file's text shows of a function without parsing. It errs on "maybe", and only spares work.
import { STORE_VERBS } from "../../models/conventions.ts";
import { cached } from "../../syntax/lookups.ts";
import { keptForText } from "./kept.ts";

/** In characters: what a function of `LARGE_IMPORTED_FUNCTION` nodes takes at most, with its comments. */
const LONG_FUNCTION = 3000;
/** One that is this short may only hand its work over. */
const SHORT_FUNCTION = 300;
const MAX_BARRELS = 3;

const WORD = /[\w$]/;
/** What stands between the start of a line and the name that it declares, and what follows that name. */
const BEFORE_NAME = /^([ \t]*)(?:(?!await|return|this\b)[\w.]+[ .*]+)*$/;
const AFTER_NAME = /^ ?(?:[:=] ?(?:async ?)?(?:function ?)?)?[(<]/;
const PASSED_ON = /\bexport (?:\*|\{[^}]*\}) from ["']([^"']+)/g;
const LOOKUP = /\.(get|find)\(|\w\[\w/;
const CHANGE = new RegExp(
  `(?<!(?:const|let|var) [^=\\n]*)[\\w\\]!] ?[-+*|&?]*=[^=>]|\\+\\+|--|\\bdelete |\\b(?:add|delete|clear|push|unshift|shift|pop|splice|assign|h?set|${[...STORE_VERBS.write].join("|")})\\w*\\(`,
);

/** The text of the function of some name, going by its indentation. Nothing if the file does not seem to declare one. */
function textOfFunction(text: string, name: string): string | undefined {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
    const after = at + name.length;
    if (WORD.test(text[at - 1] ?? "") || !AFTER_NAME.test(text.slice(after, after + 24))) continue;
    const start = text.lastIndexOf("\n", at) + 1;
    const indent = at - start < 80 ? BEFORE_NAME.exec(text.slice(start, at))?.[1] : undefined;
    const lineEnd = text.indexOf("\n", at);
    // A line that ends as a statement does is a call, unless it holds a whole function.
    if (indent === undefined || /^[^{>]*\);?\r?$/.test(text.slice(after, lineEnd < 0 ? undefined : lineEnd))) continue;
    const line = text.slice(after, lineEnd < 0 ? undefined : lineEnd);
    if (/[;}]\r?$/.test(line)) return line;
    const end = text.slice(start, start + LONG_FUNCTION).search(new RegExp(`\\n${indent}\\}(?![:)] ?[\\w{=])`));
    return text.slice(after, start + (end < 0 ? LONG_FUNCTION + after - start : end));
  }
  return undefined;
}

/** The files of a project, as far as skimming needs them. */
export interface Texts {
  textAt(path: string): string;
  resolveFrom(path: string, specifier: string): string | undefined;
}

/** What skimming has found in a text. It is asked the same for many calls, in many lints. */
const skimOf = keptForText((_, text) => ({
  /** The text of each function that has been asked for. Nothing if the file does not declare it. */
  functions: new Map<string, string | undefined>(),
  passedOn: Array.from(text.matchAll(PASSED_ON), ([statement, specifier = ""]) => [statement, specifier] as const),
}));

export function isBarrel(texts: Texts, path: string): boolean {
  return skimOf(path, texts.textAt(path)).passedOn.length > 0;
}

/** A test of the text of a function. */
export type Look = (declared: string) => boolean;

export const mayChange: Look = (declared) =>
  declared.length < SHORT_FUNCTION || (declared.length < LONG_FUNCTION && CHANGE.test(declared));

export const mayLookUp: Look = (declared) => declared.length < 2 * SHORT_FUNCTION && LOOKUP.test(declared);

/** Whether a file may hold, or pass on, a function of this name that passes a look. */
export function mayHold(texts: Texts, path: string, name: string, look: Look, barrels = MAX_BARRELS): boolean {
  const text = texts.textAt(path);
  const { functions, passedOn } = skimOf(path, text);
  const declared = cached(functions, name, () => textOfFunction(text, name));
  if (declared !== undefined || barrels === 0) return declared !== undefined && look(declared);
  return passedOn.some(([statement, specifier]) => {
    if (statement.includes(` as ${name}`)) return true;
    const next = statement.includes("{") && !statement.includes(name) ? undefined : texts.resolveFrom(path, specifier);
    return next !== undefined && mayHold(texts, next, name, look, barrels - 1);
  });
}
