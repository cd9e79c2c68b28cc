// Which database stands behind a client.
import { ENGINES, REMOTE_SQLITE } from "../../models/libraries/sql.ts";
import { memoized } from "../../syntax/lookups.ts";
import { dependenciesOf, dependsOnAny } from "../dependencies.ts";
import type { File } from "../file.ts";
import type { Query } from "./query.ts";
import { schemaOf } from "./schemas.ts";

export type Engine = keyof typeof ENGINES;

const ALL_ENGINES = Object.keys(ENGINES) as Engine[];

function installedEngines(file: File): Engine[] {
  return ALL_ENGINES.filter((engine) => dependsOnAny(file, ENGINES[engine].drivers));
}

export function usesOnlyEmbeddedDatabase(file: File): boolean {
  const isRemote = Object.keys(dependenciesOf(file)).some((name) => REMOTE_SQLITE.test(name));
  return installedEngines(file).join() === "sqlite" && !isRemote;
}

/** Nothing if the project does not show it, or works with several. */
export const engineOf = memoized((file: File, query: Query): Engine | undefined => {
  const { neighbours } = file.project;
  const namedIn = (text: string): Engine[] => ALL_ENGINES.filter((engine) => ENGINES[engine].sign.test(text));
  const ending = query.language.schema?.files?.ending;
  const schemas = ending
    ? neighbours.schemas.map((path) => (path.endsWith(ending) ? neighbours.textAt(path).replace(/\/\/.*/g, "") : ""))
    : [schemaOf(file, query)?.text ?? ""];
  // A client with a schema of its own brings its driver along.
  const evidence = [
    namedIn(schemas.join("\n")),
    ...(ending ? [] : [installedEngines(file), namedIn(file.source.text)]),
  ];
  const [engine, other] = evidence.find(({ length }) => length > 0) ?? [];
  return other ? undefined : engine;
});

/** The drivers that the project imports from a client's package. */
const driversOf = memoized((file: File, { drivers }: Query["language"]): string[] => {
  if (!drivers) return [];
  const { neighbours } = file.project;
  const paths = neighbours.filesWithWord(drivers.package, Infinity);
  const texts = paths?.map((path) => neighbours.textAt(path)) ?? [file.source.text];
  const path = new RegExp(`["']${drivers.package}/([\\w-]+)["']`, "g");
  const names = texts.flatMap((text) => Array.from(text.matchAll(path), ([, name = ""]) => name));
  return [...new Set(names)].filter((name) => !drivers.others.test(name));
});

/** Whether a query is over when it is made, so that waiting for it lets no other request in. */
export function answersAtOnce(file: File, query: Query): boolean {
  const { drivers, answersAtOnceOn } = query.language;
  if (!drivers)
    return answersAtOnceOn !== undefined && engineOf(file, query) === answersAtOnceOn && isEmbedded(file, query);
  const used = driversOf(file, query.language);
  return used.length > 0 && used.every((name) => drivers.synchronous.includes(name));
}

export function hasTransactions(file: File, { language }: Query): boolean {
  return !driversOf(file, language).some((name) => language.drivers?.withoutTransactions.test(name));
}

/** Whether the database is a file that the program opens itself. */
export function isEmbedded(file: File, query: Query): boolean {
  const packages = [...Object.keys(dependenciesOf(file)), ...driversOf(file, query.language)];
  return engineOf(file, query) === "sqlite" && !packages.some((name) => REMOTE_SQLITE.test(name));
}
