import { angular } from "./libraries/angular.ts";
import { asyncLock } from "./libraries/async-lock.ts";
import { asyncMutex } from "./libraries/async-mutex.ts";
import { asyncSema } from "./libraries/async-sema.ts";
import { asyncStorage } from "./libraries/async-storage.ts";
import { awaitLock } from "./libraries/await-lock.ts";
import { bottleneck } from "./libraries/bottleneck.ts";
import { cacheManager } from "./libraries/cache-manager.ts";
import { compilers } from "./libraries/compilers.ts";
import { couchdb } from "./libraries/couchdb.ts";
import { durableObjects } from "./libraries/durable-objects.ts";
import { electron } from "./libraries/electron.ts";
import { ember } from "./libraries/ember.ts";
import { express } from "./libraries/express.ts";
import { firestore } from "./libraries/firestore.ts";
import { idbKeyval } from "./libraries/idb-keyval.ts";
import { invariant } from "./libraries/invariant.ts";
import { ioredis } from "./libraries/ioredis.ts";
import { javascript } from "./libraries/javascript.ts";
import { keyv } from "./libraries/keyv.ts";
import { localforage } from "./libraries/localforage.ts";
import { lodash } from "./libraries/lodash.ts";
import { lruCache } from "./libraries/lru-cache.ts";
import { mobx } from "./libraries/mobx.ts";
import { mongodb } from "./libraries/mongodb.ts";
import { nest } from "./libraries/nest.ts";
import { nodeRedis } from "./libraries/node-redis.ts";
import { node } from "./libraries/node.ts";
import { pLimit } from "./libraries/p-limit.ts";
import { pQueue } from "./libraries/p-queue.ts";
import { prisma } from "./libraries/prisma.ts";
import { promiseLibraries } from "./libraries/promise-libraries.ts";
import { quickLru } from "./libraries/quick-lru.ts";
import { react } from "./libraries/react.ts";
import { redisCommands } from "./libraries/redis-commands.ts";
import { runtime } from "./libraries/runtime.ts";
import { rxjs } from "./libraries/rxjs.ts";
import { sequelize } from "./libraries/sequelize.ts";
import { solid } from "./libraries/solid.ts";
import { svelte } from "./libraries/svelte.ts";
import { testRunners } from "./libraries/test-runners.ts";
import { typeorm } from "./libraries/typeorm.ts";
import { valtio } from "./libraries/valtio.ts";
import { vue } from "./libraries/vue.ts";
import { webExtensions } from "./libraries/web-extensions.ts";
import { web } from "./libraries/web.ts";
import { zustand } from "./libraries/zustand.ts";
import type { Api, Model } from "./vocabulary.ts";

const MODELS: readonly Model[] = [
  angular,
  asyncLock,
  asyncMutex,
  asyncSema,
  asyncStorage,
  awaitLock,
  bottleneck,
  cacheManager,
  compilers,
  couchdb,
  durableObjects,
  electron,
  ember,
  express,
  firestore,
  idbKeyval,
  invariant,
  ioredis,
  javascript,
  keyv,
  localforage,
  lodash,
  lruCache,
  mobx,
  mongodb,
  nest,
  node,
  nodeRedis,
  pLimit,
  pQueue,
  prisma,
  promiseLibraries,
  quickLru,
  react,
  redisCommands,
  runtime,
  rxjs,
  sequelize,
  solid,
  svelte,
  testRunners,
  typeorm,
  valtio,
  vue,
  web,
  webExtensions,
  zustand,
];

/** Something of a library. */
export interface Known {
  readonly library: Model;
  readonly api: Api;
}

/** Where two models know one name, such as `watch`, both things are said of it. */
function tableOf(part: "modules" | "globals" | "names" | "types"): ReadonlyMap<string | undefined, Known> {
  const table = new Map<string, Known>();
  for (const library of MODELS) {
    for (const [name, api] of Object.entries(library[part] ?? {}))
      table.set(name, { library, api: { ...table.get(name)?.api, ...api } });
  }
  return table;
}

export const MODULES = tableOf("modules");
export const GLOBALS = tableOf("globals");
export const TYPES = tableOf("types");
const NAMES = tableOf("names");
const NOTHING: Api = {};

export const FIELD_OPERATORS: readonly string[] = MODELS.flatMap(({ fieldOperators = [] }) => fieldOperators);
export const FIELD_SETTERS: readonly string[] = MODELS.flatMap(({ fieldSetters = [] }) => fieldSetters);
export const REVISION_FIELDS: readonly string[] = MODELS.flatMap(({ revisionFields = [] }) => revisionFields);
export const CONDITIONS: readonly string[] = MODELS.flatMap(({ conditions = [] }) => conditions);

/** What is known of any function or method of this name. */
export function apiNamed(name: string | undefined): Api {
  return NAMES.get(name)?.api ?? NOTHING;
}

export function memberOfKnown({ library, api }: Known, name: string | undefined): Known | undefined {
  const { members = {}, anyMember } = api;
  const member = name !== undefined && Object.hasOwn(members, name) ? members[name] : anyMember;
  return member && { library, api: member };
}

function* within(name: string, api: Api): Iterable<readonly [string, Api]> {
  yield [name, api];
  for (const [member, inner] of Object.entries(api.members ?? {})) yield* within(member, inner);
  if (typeof api.gives === "object") yield* within(name, api.gives);
}

/** The names under which the models list something, for a quick look at a file before anything is resolved. */
export function namesWhere(counts: (api: Api) => unknown): Set<string> {
  const all = [MODULES, GLOBALS, NAMES, TYPES].flatMap((table) =>
    [...table].flatMap(([name = "", { api }]) => [...within(name, api)]),
  );
  return new Set(all.flatMap(([name, api]) => (counts(api) ? [name] : [])));
}
