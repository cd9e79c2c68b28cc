// The markup of a Vue, Svelte or Angular component. It is read as text, since each has a parser of its own or none.
import { dirname, resolve } from "node:path";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { templateOf } from "../../syntax/sources.ts";
import { isSingleFile } from "./state.ts";

export interface Attribute {
  /** In lower case, without the marks of a binding or an event, and without modifiers. */
  readonly name: string;
  readonly isEvent: boolean;
  readonly words: readonly string[];
}

export interface Tag {
  readonly name: string;
  readonly attributes: readonly Attribute[];
  readonly parent: Tag | undefined;
}

const BRACES = String.raw`\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}`;
const TAG = new RegExp(String.raw`<(/?)([A-Za-z][\w.:-]*)((?:"[^"]*"|'[^']*'|${BRACES}|[^<>"'{])*)>`, "g");
const ATTRIBUTE = new RegExp(String.raw`([^\s="'{}/]+)(?:=("[^"]*"|'[^']*'|${BRACES}))?|\{(\w+)\}`, "g");
const VOID = /^(input|img|br|hr|meta|link|source)$/;

export function identifiersIn(code: string): string[] {
  return code.match(/[\w$]+/g) ?? [];
}

function attributesOf(text: string): Attribute[] {
  return [...text.matchAll(ATTRIBUTE)].map(([, key = "", value, shorthand]) => {
    const [, event, name = ""] = /^(?:(@|v-on:|on:?|\((?=\w))|v-bind:|[:[(*]+)?([\w:-]*)/.exec(shorthand ?? key) ?? [];
    const words = identifiersIn(value ?? shorthand ?? (key.startsWith("bind:") ? key.slice(5) : ""));
    return { name: name.replaceAll("-", "").toLowerCase(), isEvent: event !== undefined, words };
  });
}

/** Empty for JSX. */
export const markupOf = memoized((file: File): string => {
  const { text } = file.source;
  if (isSingleFile(file)) return templateOf(text);
  const { neighbours } = file.project;
  const address = /\btemplateUrl:\s*['"`](.+?)['"`]/.exec(text)?.[1];
  const path = address && neighbours.pathOf(file.module);
  if (address && path) return neighbours.textAt(resolve(dirname(path), address));
  return [...text.matchAll(/\btemplate:\s*([`'"])(.*?)\1/gs)].map(([, , markup]) => markup).join("\n");
});

export const tagsOf = memoized((file: File): readonly Tag[] => {
  const tags: Tag[] = [];
  let open: Tag | undefined;
  for (const [, closes, name = "", rest = ""] of markupOf(file).matchAll(TAG)) {
    if (closes) {
      let closed = open;
      while (closed && closed.name !== name) closed = closed.parent;
      if (closed) open = closed.parent;
      continue;
    }
    tags.push({ name, attributes: attributesOf(rest), parent: open });
    if (!rest.endsWith("/") && !VOID.test(name)) open = tags.at(-1);
  }
  return tags;
});

export function isInTemplate(file: File, name: string): boolean {
  return tagsOf(file).some(({ attributes }) => attributes.some(({ words }) => words.includes(name)));
}

/** The names in the conditions of `{#if …}` and `@if (…)` blocks. */
export function conditionWordsOf(file: File): string[] {
  return [...markupOf(file).matchAll(/\{[#:](?:else )?if ([^}]*)\}|@if \(([^{]*)\{/g)].flatMap(([, a, b]) =>
    identifiersIn(a ?? b ?? ""),
  );
}
