import { checkFunction, describe, isObject, wrongType } from "../arguments.ts";
import { checkWaitOptions, type WaitOptions } from "../locks/wait-options.ts";
import { RUN_ABORTABLE } from "./abortable-protocol.ts";
import { SharedLoad } from "./shared-load.ts";

/**
 * The loads under one start of a key. A branch exists only while it has a load or a child.
 * Every copy of this module in a realm, of whatever version or format, uses the same tree, so its shape is fixed.
 */
interface Branch {
  load?: { join(options: WaitOptions | undefined): Promise<unknown> } | undefined;
  readonly children: Map<unknown, Branch>;
}

/** Where a branch is listed: the owners at the top, and otherwise the children of the branch above. */
type Table = Pick<Map<unknown, Branch>, "get" | "delete"> & { set(part: unknown, branch: Branch): unknown };

let registry: Table | undefined;

function findRegistry(): Table {
  const name = Symbol.for("eslint-plugin-shared-state.shareLoad");
  const found = (Reflect.get(globalThis, name) as Table | undefined) ?? new WeakMap<object, Branch>();
  // Where the global object is frozen this fails quietly, and the registry serves this copy alone.
  Reflect.defineProperty(globalThis, name, { value: found });
  return found;
}

function pathOf(owner: object, key: unknown): unknown[] {
  if (!isObject(owner)) throw wrongType("owner", "an object or a function", owner);
  return Array.isArray(key) ? [owner, ...(key as unknown[])] : [owner, key];
}

function grow(table: Table, path: readonly unknown[], depth = 0): Branch {
  let branch = table.get(path[depth]);
  if (branch === undefined) table.set(path[depth], (branch = { children: new Map() }));
  return depth === path.length - 1 ? branch : grow(branch.children, path, depth + 1);
}

/** Removes the branch at the end of a path if `isOver` says so, and those above it that are then empty. */
function prune(table: Table, path: readonly unknown[], isOver: (branch: Branch) => boolean, depth = 0): void {
  const branch = table.get(path[depth]);
  if (branch === undefined) return;
  const isEnd = depth === path.length - 1;
  if (!isEnd) prune(branch.children, path, isOver, depth + 1);
  if ((isEnd && isOver(branch)) || (branch.load === undefined && branch.children.size === 0)) table.delete(path[depth]);
}

function share<T>(owner: object, key: unknown, load: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
  let path: unknown[];
  try {
    path = pathOf(owner, key);
    checkFunction("load", load);
    checkWaitOptions(options);
  } catch (error) {
    return Promise.reject(error);
  }
  const table = (registry ??= findRegistry());
  const branch = grow(table, path);
  if (branch.load !== undefined) return branch.load.join(options) as Promise<T>;

  // After `forget`, the path leads to another branch, or to none.
  const end = (): void => {
    branch.load = undefined;
    prune(table, path, () => false);
  };
  const started: SharedLoad<undefined, T> = new SharedLoad<undefined, T>(
    {
      loaded(_, value) {
        // The first caller resumes, and can store the value, only one microtask from now. Until then, others get it too.
        branch.load = { join: () => Promise.resolve(value) };
        void Promise.resolve().then(end);
      },
      failed() {
        if (branch.load === started) end();
      },
      describe: () => `the load of ${path.slice(1).map(describe).join(", ")}`,
    },
    undefined,
    undefined,
    undefined,
  );
  branch.load = started;
  // A plain loader is given no argument, not even `undefined`.
  return started.start(RUN_ABORTABLE in load ? load : () => load(), options);
}

function forget(owner: object, ...key: [key?: unknown]): void {
  const path = pathOf(owner, key.length > 0 ? key[0] : []);
  prune((registry ??= findRegistry()), path, () => true);
}

interface ShareLoad {
  <T>(owner: object, key: unknown, load: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T>;
  /**
   * Lets no further call join the loads of `owner` whose key starts with `key`, or any of them if there is no `key`.
   * They still reach the callers that they have. Call it where you invalidate what they load.
   */
  readonly forget: (owner: object, key?: unknown) => void;
}

/**
 * Joins the load in flight for `owner` and `key`, or else starts `load()` synchronously. It keeps no result: the next
 * call after a load has ended starts a new one. A failure reaches all who have joined.
 * `owner` is any object or function, and is not changed. A key compares as a `Map` key does, and an array by its items.
 */
export const shareLoad: ShareLoad = /* @__PURE__ */ Object.assign(share, { forget });
