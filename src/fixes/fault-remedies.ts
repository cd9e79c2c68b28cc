// Which remedies are tried for each kind of fault.
import { addAwait } from "./remedies/add-await.ts";
import { addInDatabase } from "./remedies/add-in-database.ts";
import { atomicOperation, compareExchange, exchangeLoop } from "./remedies/atomics.ts";
import { registerCleanup, returnCleanup } from "./remedies/drop-outdated.ts";
import { hoistLock } from "./remedies/hoist-lock.ts";
import { ignoreConflict } from "./remedies/ignore-conflict.ts";
import { keepLocal } from "./remedies/keep-local.ts";
import { keyedMutex } from "./remedies/keyed-mutex.ts";
import { lockKey, lockRow } from "./remedies/lock-in-database.ts";
import { lockEmbedded, lockInProcess } from "./remedies/lock-in-process.ts";
import { numberRequests } from "./remedies/number-requests.ts";
import { swapLocks, withLocks } from "./remedies/order-locks.ts";
import { releaseInFinally } from "./remedies/release-in-finally.ts";
import { releaseOnFailure } from "./remedies/release-on-failure.ts";
import { sharedAdd, sharedCompute, sharedPutIfAbsent } from "./remedies/shared-map.ts";
import { increment, setIfAbsent } from "./remedies/store-commands.ts";
import { createExclusively } from "./remedies/store-files.ts";
import { switchToLatest } from "./remedies/switch-map.ts";
import { updateIfUnchanged } from "./remedies/update-if-unchanged.ts";
import { useUpdater } from "./remedies/use-updater.ts";

export const FAULT_FIXERS = {
  numberRequests,
  registerCleanup,
  returnCleanup,
  switchToLatest,
  useUpdater,
  addAwait,
  atomicOperation,
  compareExchange,
  exchangeLoop,
  sharedAdd,
  sharedCompute,
  sharedPutIfAbsent,
  createExclusively,
  increment,
  lockInProcess,
  setIfAbsent,
  hoistLock,
  keepLocal,
  keyedMutex,
  releaseInFinally,
  releaseOnFailure,
  swapLocks,
  withLocks,
  addInDatabase,
  updateIfUnchanged,
  ignoreConflict,
  lockRow,
  lockKey,
  lockEmbedded,
};

const QUERY_LOCKS = ["lockKey", "lockEmbedded"] as const;

/** Each fixer is listed only under kinds of the family of faults that it takes. */
export const FAULT_REMEDIES: Readonly<Record<string, readonly (keyof typeof FAULT_FIXERS)[] | undefined>> = {
  olderAnswer: ["returnCleanup", "registerCleanup", "numberRequests"],
  mergedAnswers: ["switchToLatest"],
  staleRender: ["useUpdater"],
  heldAfterFailure: ["releaseInFinally", "releaseOnFailure"],
  heldAfterExit: ["releaseInFinally"],
  neverReleased: ["releaseInFinally"],
  stuckAfterFailure: ["releaseInFinally", "releaseOnFailure"],
  stuckAfterExit: ["releaseInFinally"],
  madePerCall: ["hoistLock"],
  notAwaited: ["addAwait"],
  releasedBeforeDone: ["addAwait"],
  droppedWhileAwaited: ["keyedMutex"],
  unorderedKeys: ["withLocks"],
  oppositeOrder: ["withLocks", "swapLocks"],
  readThenWrite: ["atomicOperation", "exchangeLoop"],
  checkThenWrite: ["compareExchange"],
  getThenSet: ["sharedAdd", "sharedCompute"],
  checkThenSet: ["sharedPutIfAbsent"],
  readBack: ["keepLocal"],
  lostRowUpdate: ["addInDatabase", "lockRow", ...QUERY_LOCKS],
  checkedThenChanged: ["updateIfUnchanged", "lockRow", ...QUERY_LOCKS],
  secondInsertFails: ["ignoreConflict", ...QUERY_LOCKS],
  insertedTwice: QUERY_LOCKS,
  limitExceeded: QUERY_LOCKS,
  numberedTwice: QUERY_LOCKS,
  lostStoreUpdate: ["increment", "lockInProcess"],
  existsThenCreate: ["setIfAbsent", "createExclusively", "lockInProcess"],
};
