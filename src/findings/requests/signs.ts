// What the text of a file shows of a server. It errs on "yes", and spares most files the search for a handler.
import { apiNamed, SERVERS, VIEW_ROLES } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { namesUnder } from "./packages.ts";

const MAX_IMPORTERS = 40;

const anyOf = (patterns: Iterable<string>): RegExp => new RegExp([...patterns].join("|"));

const IMPORT = anyOf(SERVERS.map(({ packages }) => `["'](node:)?(${packages.join("|")})["']`));

const DECLARATION = anyOf(
  SERVERS.flatMap(({ exports = {}, directive }) => [
    ...Object.keys(exports).map((name) => `(function |const |exports\\.)${name}\\b`),
    ...(directive === undefined ? [] : [directive]),
  ]),
);

/** A route or a hook, and the members of an untyped request. The code of a page has these too. */
const USE = anyOf([
  ...SERVERS.flatMap(({ globalTypes = [], defaultExport = {}, signs = [] }) => [
    ...globalTypes.map((type) => `: ${type}\\b`),
    ...Object.keys(defaultExport).map((name) => `async ${name}\\(`),
    ...signs.map((sign) => `\\.${sign}\\b`),
  ]),
  `\\(\\s*["'](/[^"']*|\\w+)["'],\\s*async\\b`,
  `\\.(${[...namesUnder("parts")].join("|")})[.[]`,
  `\\.(${[...namesUnder("answers")].join("|")})\\([^)]`,
]);

const RENDER_STATE = [...VIEW_ROLES].flatMap(([name = "", { state }]) =>
  state === "pair" || state === "hidden" || apiNamed(name).patchesState === "later" ? [name] : [],
);
const RENDERS = anyOf(RENDER_STATE.map((name) => `\\b${name}[(<]`));

export function importsServer(text: string): boolean {
  return IMPORT.test(text);
}

export function showsServerIn(text: string): boolean {
  return IMPORT.test(text) || DECLARATION.test(text) || (USE.test(text) && !RENDERS.test(text));
}

/** Code that holds a component's state serves a request only if it declares a handler itself. */
export function isOfInterface({ outline }: File): boolean {
  return RENDER_STATE.some((name) => outline.survey.callers.has(name));
}

/** Whether the text of a file that imports one, or imports its importers, shows a server. */
export const mayBeServed = memoized((file: File): boolean => {
  const { neighbours } = file.project;
  const near = neighbours.importersOf(neighbours.pathOf(file.module))?.slice(0, MAX_IMPORTERS) ?? [];
  const shows = (path: string): boolean => showsServerIn(neighbours.textAt(path));
  return near.some(shows) || near.some((path) => neighbours.importersOf(path)?.slice(0, MAX_IMPORTERS).some(shows));
});
