// The markup of a Vue, Svelte or Angular component. It is read as text, since each has a parser of its own or none.
import { dirname, resolve } from "node:path";
import { viewRoleOf } from "../../models/libraries.ts";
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
  /** A branch of Svelte or Angular is a tag too. */
  readonly name: string;
  readonly attributes: readonly Attribute[];
  readonly parent: Tag | undefined;
}

const BRACES = String.raw`\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}`;
const TAG = String.raw`<(?<closes>/?)(?<name>[A-Za-z][\w.:-]*)(?<rest>(?:"[^"]*"|'[^']*'|${BRACES}|[^<>"'{])*)>`;
const SVELTE_BRANCH = String.raw`\{(?<mark>#if|:else|/if)\b(?<test>[^}]*)\}`;
/** Angular's `@if (…) {`, `} @else {` and `}`. What it interpolates is skipped. */
const ANGULAR_BLOCK = String.raw`\{\{.*?\}\}|(?<mark>(?:\}\s*)?@\w+|\})(?:(?<!\})(?<test>[^{}<]*)\{)?`;
const IN_FILE = new RegExp(`${TAG}|${SVELTE_BRANCH}`, "gs");
const IN_CLASS = new RegExp(`${TAG}|${ANGULAR_BLOCK}`, "gs");
/** The name of the tag that stands for a block, and of the attribute with its condition. */
const BLOCK = "if";
const ATTRIBUTE = new RegExp(String.raw`([^\s="'{}/]+)(?:=("[^"]*"|'[^']*'|${BRACES}))?|\{(\w+)\}`, "g");
const VOID = /^(input|img|br|hr|meta|link|source)$/;

export function identifiersIn(code: string): string[] {
  return code.match(/[\w$]+/g) ?? [];
}

/** The same for `TideTable` and `tide-table`. */
export function plainName(name: string): string {
  return name.replaceAll("-", "").toLowerCase();
}

function attributesOf(text: string): Attribute[] {
  return [...text.matchAll(ATTRIBUTE)].map(([, key = "", value, shorthand]) => {
    const [, event, name = ""] = /^(?:(@|v-on:|on:?|\((?=\w))|v-bind:|[:[(*]+)?([\w:-]*)/.exec(shorthand ?? key) ?? [];
    const words = identifiersIn(value ?? shorthand ?? (key.startsWith("bind:") ? key.slice(5) : ""));
    return { name: plainName(name), isEvent: event !== undefined, words };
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

/** A later branch depends on the tests of those before it. */
function withTestsOf(previous: Tag | undefined, attributes: Attribute[]): Attribute[] {
  return [...attributes, ...(previous?.attributes ?? []).filter(({ name }) => viewRoleOf(name).hides)];
}

export const tagsOf = memoized((file: File): readonly Tag[] => {
  const tags: Tag[] = [];
  const lastChildOf = new Map<Tag | undefined, Tag>();
  let open: Tag | undefined;
  for (const { groups = {} } of markupOf(file).matchAll(isSingleFile(file) ? IN_FILE : IN_CLASS)) {
    const { closes, mark = "", test = "", rest = "", name = mark && BLOCK } = groups;
    if (closes || /^[:/}]/.test(mark)) {
      let closed = open;
      while (closed && closed.name !== name) closed = closed.parent;
      if (closed) open = closed.parent;
    }
    if (!name || closes || /^(\/if|\})$/.test(mark)) continue;
    const own = mark ? [{ name: BLOCK, isEvent: false, words: identifiersIn(test) }] : attributesOf(rest);
    const isElse = mark.endsWith("else") || own.some((each) => viewRoleOf(each.name).hides === "otherwise");
    const tag = { name, attributes: isElse ? withTestsOf(lastChildOf.get(open), own) : own, parent: open };
    tags.push(tag);
    lastChildOf.set(open, tag);
    if (!rest.endsWith("/") && !VOID.test(name)) open = tag;
  }
  return tags;
});

/** A tag, and then those around it. */
export function tagsAround(inner: Tag): Tag[] {
  const around: Tag[] = [];
  for (let tag: Tag | undefined = inner; tag; tag = tag.parent) around.push(tag);
  return around;
}

export function isInTemplate(file: File, name: string): boolean {
  return tagsOf(file).some(({ attributes }) => attributes.some(({ words }) => words.includes(name)));
}
