import { agenda } from "./libraries/agenda.ts";
import { angular } from "./libraries/angular.ts";
import { asyncLock } from "./libraries/async-lock.ts";
import { asyncMutex } from "./libraries/async-mutex.ts";
import { asyncSema } from "./libraries/async-sema.ts";
import { asyncStorage } from "./libraries/async-storage.ts";
import { awaitLock } from "./libraries/await-lock.ts";
import { awsLambda } from "./libraries/aws-lambda.ts";
import { axios } from "./libraries/axios.ts";
import { bottleneck } from "./libraries/bottleneck.ts";
import { browserDrivers } from "./libraries/browser-drivers.ts";
import { bull } from "./libraries/bull.ts";
import { bullmq } from "./libraries/bullmq.ts";
import { bun } from "./libraries/bun.ts";
import { cacheManager } from "./libraries/cache-manager.ts";
import { cloudflareWorkers } from "./libraries/cloudflare-workers.ts";
import { commander } from "./libraries/commander.ts";
import { compilers } from "./libraries/compilers.ts";
import { couchdb } from "./libraries/couchdb.ts";
import { deno } from "./libraries/deno.ts";
import { devices } from "./libraries/devices.ts";
import { drizzle } from "./libraries/drizzle.ts";
import { durableObjects } from "./libraries/durable-objects.ts";
import { electron } from "./libraries/electron.ts";
import { ember } from "./libraries/ember.ts";
import { eventPromises } from "./libraries/event-promises.ts";
import { expo } from "./libraries/expo.ts";
import { express } from "./libraries/express.ts";
import { fastify } from "./libraries/fastify.ts";
import { fileLibraries } from "./libraries/file-libraries.ts";
import { firestore } from "./libraries/firestore.ts";
import { googleAuth } from "./libraries/google-auth.ts";
import { hono } from "./libraries/hono.ts";
import { i18next } from "./libraries/i18next.ts";
import { idbKeyval } from "./libraries/idb-keyval.ts";
import { invariant } from "./libraries/invariant.ts";
import { ioredis } from "./libraries/ioredis.ts";
import { javascript } from "./libraries/javascript.ts";
import { kafkajs } from "./libraries/kafkajs.ts";
import { keyv } from "./libraries/keyv.ts";
import { knex } from "./libraries/knex.ts";
import { koa } from "./libraries/koa.ts";
import { kysely } from "./libraries/kysely.ts";
import { localforage } from "./libraries/localforage.ts";
import { lodash } from "./libraries/lodash.ts";
import { lruCache } from "./libraries/lru-cache.ts";
import { meteor } from "./libraries/meteor.ts";
import { mobx } from "./libraries/mobx.ts";
import { moment } from "./libraries/moment.ts";
import { mongodb } from "./libraries/mongodb.ts";
import { mongoose } from "./libraries/mongoose.ts";
import { nest } from "./libraries/nest.ts";
import { network } from "./libraries/network.ts";
import { next } from "./libraries/next.ts";
import { nodeRedis } from "./libraries/node-redis.ts";
import { node } from "./libraries/node.ts";
import { pLimit } from "./libraries/p-limit.ts";
import { pQueue } from "./libraries/p-queue.ts";
import { pinia } from "./libraries/pinia.ts";
import { prisma } from "./libraries/prisma.ts";
import { promiseLibraries } from "./libraries/promise-libraries.ts";
import { quickLru } from "./libraries/quick-lru.ts";
import { react } from "./libraries/react.ts";
import { redisCommands } from "./libraries/redis-commands.ts";
import { redux } from "./libraries/redux.ts";
import { requestContexts } from "./libraries/request-contexts.ts";
import { restate } from "./libraries/restate.ts";
import { runtime } from "./libraries/runtime.ts";
import { rxjs } from "./libraries/rxjs.ts";
import { sequelize } from "./libraries/sequelize.ts";
import { solid } from "./libraries/solid.ts";
import { supabase } from "./libraries/supabase.ts";
import { svelte } from "./libraries/svelte.ts";
import { testRunners } from "./libraries/test-runners.ts";
import { trpc } from "./libraries/trpc.ts";
import { typeorm } from "./libraries/typeorm.ts";
import { upstash } from "./libraries/upstash.ts";
import { valtio } from "./libraries/valtio.ts";
import { vueRouter } from "./libraries/vue-router.ts";
import { vue } from "./libraries/vue.ts";
import { webExtensions } from "./libraries/web-extensions.ts";
import { web } from "./libraries/web.ts";
import { workerPools } from "./libraries/worker-pools.ts";
import { workersKv } from "./libraries/workers-kv.ts";
import { zustand } from "./libraries/zustand.ts";
import type { Client, Server } from "./serving.ts";
import type { ViewRole } from "./views.ts";
import type { Api, Model, Workplace } from "./vocabulary.ts";

export const MODELS: readonly Model[] = [
  agenda,
  angular,
  asyncLock,
  asyncMutex,
  asyncSema,
  asyncStorage,
  awaitLock,
  awsLambda,
  axios,
  bottleneck,
  browserDrivers,
  bull,
  bullmq,
  bun,
  cacheManager,
  cloudflareWorkers,
  commander,
  compilers,
  couchdb,
  deno,
  devices,
  drizzle,
  durableObjects,
  electron,
  ember,
  eventPromises,
  expo,
  express,
  fastify,
  fileLibraries,
  firestore,
  googleAuth,
  hono,
  i18next,
  idbKeyval,
  invariant,
  ioredis,
  javascript,
  kafkajs,
  keyv,
  knex,
  koa,
  kysely,
  localforage,
  lodash,
  lruCache,
  meteor,
  mobx,
  moment,
  mongodb,
  mongoose,
  nest,
  network,
  next,
  node,
  nodeRedis,
  pLimit,
  pQueue,
  pinia,
  prisma,
  promiseLibraries,
  quickLru,
  react,
  redisCommands,
  redux,
  requestContexts,
  restate,
  runtime,
  rxjs,
  sequelize,
  solid,
  supabase,
  svelte,
  testRunners,
  trpc,
  typeorm,
  upstash,
  valtio,
  vue,
  vueRouter,
  web,
  webExtensions,
  workerPools,
  workersKv,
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
export const DATABASES: readonly Model[] = MODELS.filter(({ queries }) => queries);
export const FIELD_SETTERS: readonly string[] = MODELS.flatMap(({ fieldSetters = [] }) => fieldSetters);
export const REVISION_FIELDS: readonly string[] = MODELS.flatMap(({ revisionFields = [] }) => revisionFields);
export const CONDITIONS: readonly string[] = MODELS.flatMap(({ conditions = [] }) => conditions);
export const SERVERS: readonly Server[] = MODELS.flatMap(({ serves }) => serves ?? []);
export const CLIENTS: readonly Client[] = MODELS.flatMap(({ client }) => client ?? []);
export const WORKPLACES: readonly Workplace[] = MODELS.flatMap(({ works }) => works ?? []);
export const SHELLS: readonly string[] = MODELS.flatMap(({ shells = [] }) => shells);

/** What is known of any function or method of this name. */
export function apiNamed(name: string | undefined): Api {
  return NAMES.get(name)?.api ?? NOTHING;
}

export const VIEW_ROLES = new Map<string | undefined, ViewRole>();
for (const [name, role] of MODELS.flatMap(({ view = {} }) => Object.entries(view)))
  VIEW_ROLES.set(name, { ...VIEW_ROLES.get(name), ...role });
const NO_ROLE: ViewRole = {};

/** What a function, method or attribute of this name means to a component. */
export function viewRoleOf(name: string | undefined): ViewRole {
  return VIEW_ROLES.get(name) ?? NO_ROLE;
}

export function memberOfKnown({ library, api }: Known, name: string | undefined): Known | undefined {
  const { members = {}, anyMember } = api;
  const member = name !== undefined && Object.hasOwn(members, name) ? members[name] : anyMember;
  return member && { library, api: member };
}

export function* within(name: string, api: Api): Iterable<readonly [string, Api]> {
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
