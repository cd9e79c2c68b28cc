import { importOf, isRuntimeImport, type Import } from "./imports.ts";
import type { File } from "./file.ts";
import { makerOf, type Maker } from "./makers.ts";
import { lastName, receiverOf, unwrap, type CallNode, type Node } from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";

/** A library that we know, an object that is named like a store, or any other object. */
export type StoreType =
  "ioredis" | "node-redis" | "files" | "async-storage" | "extension" | "known" | "named" | "other";

const MODULES: readonly (readonly [RegExp, StoreType])[] = [
  [/^(ioredis|iovalkey)$/, "ioredis"],
  [/^(redis|@redis\/client)$/, "node-redis"],
  [/^(fs|fs\/promises|fs-extra)$/, "files"],
  [/^@react-native-(async-storage|community)\/async-storage$/, "async-storage"],
  [/^(keyv|cache-manager|@nestjs\/cache-manager|idb-keyval|localforage|firebase\/firestore)$/, "known"],
];
/** These refuse a document that has changed since it was read. */
const HAS_REVISIONS = /^(pouchdb|nano$)/;
const CLIENT_SET_UP = /^(on|connect|duplicate)$/;
const MAX_CHAIN = 5;

const isStoreName = hasWord(
  "redis|valkey|keyv|kv|store|storage|cache|db|database|prisma|repo|repository|dao|memcached?|forage|bucket|keychain|secrets",
);
/** What these send under a map's method names are requests, whose server decides what they mean. */
const isRequestName = hasWord(
  "http|https|axios|api|fetch|fetcher|request|rest|got|ky|agent|gateway|endpoint|router|app|page",
);

function typeOfImport(file: File, from: Import | undefined): StoreType | undefined {
  if (from?.name === "RedisMap" && (from.module.endsWith("/runtime/redis") || isRuntimeImport(file, from)))
    return "known";
  return from && MODULES.find(([pattern]) => pattern.test(from.module))?.[1];
}

/** `a`, `b` and `c` for `a.b.c`. */
function namesOn(reference: Node): (string | undefined)[] {
  let node = unwrap(reference);
  const names = [lastName(node)];
  while (node.type === "MemberExpression") names.push(lastName((node = unwrap(node.object))));
  return names.reverse();
}

/** A Cloudflare Durable Object gets no other event while it waits for its own storage. */
function isGatedStorage(path: string, maker: Maker): boolean {
  return /\b(ctx|state)\.storage$/.test(path) || maker.name === "DurableObjectStorage";
}

/** What a call goes to. Nothing if that is surely no store. */
export function storeTypeOf(file: File, call: CallNode): StoreType | undefined {
  const receiver = receiverOf(call);
  if (!receiver) return typeOfImport(file, importOf(file, call.callee)) ?? "other";
  let maker = makerOf(file, receiver);
  // `createClient().on("error", log).connect()`
  for (let links = 0; maker.call && CLIENT_SET_UP.test(maker.name ?? "") && links < MAX_CHAIN; links++) {
    maker = makerOf(file, receiverOf(maker.call) ?? maker.call);
  }
  const names = namesOn(receiver);
  const known =
    typeOfImport(file, importOf(file, receiver)) ?? typeOfImport(file, maker.from) ?? typeOfChecked(file, receiver);
  if (known) return known;
  const path = names.join(".");
  if (/^(chrome|browser)\.storage\./.test(path)) return "extension";
  if (isGatedStorage(path, maker) || HAS_REVISIONS.test(maker.from?.module ?? "")) return undefined;
  const all = [...names, maker.name];
  if (all.some(isStoreName) || maker.name === "collection") return "named";
  return all.some(isRequestName) || call.arguments.some(isAddress) ? undefined : "other";
}

function typeOfChecked({ kinds }: File, receiver: Node): StoreType | undefined {
  const text = kinds.typeTextOf(receiver) ?? "";
  if (/^\w*StorageArea\b/.test(text)) return "extension";
  return /^(Redis|Cluster|Keyv|RedisMap|RedisClientType)\b/.test(text) ? "known" : undefined;
}

function isAddress(node: Node): boolean {
  const text =
    node.type === "TemplateLiteral" ? node.quasis[0]?.value.raw : node.type === "Literal" ? node.value : lastName(node);
  return typeof text === "string" && /^(\/|https?:)|(^u|U)r[il]$/.test(text);
}
