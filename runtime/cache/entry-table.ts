import { isObject, wrongType } from "../arguments.ts";
import { sameValueZero } from "../same-value-zero.ts";
import { EntrySlots } from "./entry-slots.ts";
import { EvictionPolicy } from "./eviction.ts";
import { Expiry } from "./expiry.ts";
import { checkAmount, lifetimeOf, type EntryOptions, type RemovalCause, type WeakCacheOptions } from "./options.ts";
import { References } from "./references.ts";
import { Removals } from "./removals.ts";
import { NONE } from "./slots.ts";

/** How many expired entries one write frees, so that memory stays bounded where no timer gets to run. */
const EXPIRED_PER_WRITE = 4;

/** What a write that is part of a larger operation knows. */
export interface WriteContext {
  /** Where the operation has just found the entry live. It then counts as live, even if its time has run out since. */
  readonly foundSlot: number | undefined;
  /** Which value, if any, is on its way to a caller. The listener must not get there first. */
  readonly returnedValue: "old" | "new" | undefined;
}

/**
 * The entries of a cache, and all that makes them leave. It knows nothing of loads or locks.
 *
 * States: an entry is live, then perhaps dead (expired or collected, but still stored), then removed. No method gives
 * a dead entry, and every removal goes through `#retire`, which records it for the listener exactly once.
 * Invariant: a stored entry has a slot, and is in the policy and the heap where those apply. No user code runs while
 * that is untrue: a write calls `weigh`, the lifetimes and the clock before it changes anything, and the listener is
 * called only from `finish`. A slot is good until the next change.
 */
export class EntryTable<K, V> {
  /** How many entries have left by size, expiry or collection. */
  evictions = 0;
  /** Hears the stored id of each entry that leaves. */
  onLeave: ((id: unknown) => void) | undefined;
  readonly #slots: EntrySlots;
  readonly #options: WeakCacheOptions<K, V>;
  readonly #references: References<K, V> | undefined;
  readonly #removals: Removals<K, V> | undefined;
  readonly #policy: EvictionPolicy | undefined;
  /** Made for the first entry that has a lifetime, if the cache itself has none. */
  #expiry: Expiry | undefined;
  /** True while no entry has a weight, a lifetime, a weak reference or a listener. */
  #isPlain: boolean;

  constructor(options: WeakCacheOptions<K, V>) {
    const { keys = "strong", values = "strong", maxSize, maxWeight, keyOf, onRemoval } = options;
    const capacity = maxSize ?? maxWeight;
    const slots = (this.#slots = new EntrySlots(maxSize ?? Infinity, keyOf !== undefined));
    this.#options = options;
    this.#isPlain = !onRemoval && maxWeight === undefined && keys === "strong" && values === "strong";
    this.#removals = onRemoval && new Removals(onRemoval);
    if (capacity !== undefined) this.#policy = slots.attach(new EvictionPolicy(capacity, maxWeight !== undefined));
    if (options.expireAfterWrite ?? options.expireAfterAccess ?? options.refreshAfterWrite) this.#startExpiry();
    if (keys === "strong" && values === "strong") return;
    this.#references = new References(keys, values, slots, (id) => {
      const slot = slots.find(id);
      if (slot !== undefined) this.removeIfDead(slot);
    });
  }

  /** The stored entries, dead ones included. */
  get size(): number {
    return this.#slots.size;
  }

  now(): number {
    const { now } = this.#options;
    const time = now ? now() : performance.now();
    if (!Number.isFinite(time)) throw wrongType("the result of now", "a finite number", time);
    return time;
  }

  checkKey(key: K): void {
    this.#references?.checkKey(key);
  }

  /** `id` is the key, or what `keyOf` makes of it. The table has the same, except in place of a weak key. */
  storedId(id: unknown): unknown {
    return this.#references === undefined ? id : this.#references.idOf(id);
  }

  /** The slot of the stored entry, live or dead. */
  find(id: unknown): number | undefined {
    return this.#slots.find(this.storedId(id));
  }

  /** The slot of the entry, if it is live. */
  findLive(id: unknown): number | undefined {
    const slot = this.find(id);
    return slot !== undefined && this.#causeOfDeath(slot) === undefined ? slot : undefined;
  }

  /** As `findLive`, and it counts as a use of the entry. */
  findAndUse(id: unknown): number | undefined {
    const slot = this.find(id);
    return slot !== undefined && this.use(slot) ? slot : undefined;
  }

  /** Counts a use of an entry, unless it is dead. */
  use(slot: number): boolean {
    if ((this.#expiry !== undefined || this.#references !== undefined) && !this.#prolong(slot)) return false;
    this.#policy?.noteHit(slot);
    return true;
  }

  storedIdAt(slot: number): unknown {
    return this.#slots.idAt(slot);
  }

  keyAt(slot: number): K {
    return (this.#references === undefined ? this.#slots.keyAt(slot) : this.#references.keyAt(slot)) as K;
  }

  valueAt(slot: number): V {
    return (this.#references === undefined ? this.#slots.valueAt(slot) : this.#references.valueAt(slot)) as V;
  }

  deadlineAt(slot: number): number {
    return this.#expiry?.deadlineAt(slot) ?? Infinity;
  }

  /** Only in a cache that refreshes. */
  writeTimeAt(slot: number): number {
    return this.#expiry!.writeTimeAt(slot);
  }

  /** In the order of their first writes. Like a `Map`'s iterator, it sees changes that are made meanwhile. */
  *live(): Generator<number, undefined> {
    for (const slot of this.#slots.inUse()) if (this.#causeOfDeath(slot) === undefined) yield slot;
  }

  /** Throws before it changes anything, or not at all. */
  write(id: unknown, key: K, value: V, own: EntryOptions | undefined, context: WriteContext | undefined): void {
    if (!this.#isPlain || own !== undefined) return this.#writeInFull(id, key, value, own, context);
    const slot = this.#slots.findAgain(id, context?.foundSlot);
    if (slot === undefined) return void this.#add(id, key, value, 1);
    this.#slots.setValue(slot, value);
    this.#policy?.noteHit(slot);
  }

  #writeInFull(id: unknown, key: K, value: V, own: EntryOptions | undefined, context: WriteContext | undefined): void {
    const references = this.#references;
    if (references !== undefined) {
      references.checkKey(key);
      references.checkValue(value);
      id = references.ensureId(id);
    }
    const { weigh } = this.#options;
    const weight = weigh === undefined ? 1 : checkAmount("the result of weigh", weigh(value, key));
    if (own !== undefined || this.#expiry !== undefined) this.#writeTimed(id, key, value, weight, own, context);
    else this.#put(this.#slots.findAgain(id, context?.foundSlot), id, key, value, weight, context);
  }

  /** Whether there was a live entry. */
  delete(id: unknown): boolean {
    const slot = this.find(id);
    if (slot === undefined) return false;
    const cause = this.#causeOfDeath(slot) ?? "explicit";
    this.#remove(slot, cause);
    return cause === "explicit";
  }

  /** Removes everything, and shows each live entry to `take` first. */
  clear(take?: (key: K, value: V) => void): void {
    this.removeDead();
    for (const slot of this.#slots.inUse()) {
      take?.(this.keyAt(slot), this.valueAt(slot));
      this.#remove(slot, "explicit");
    }
    this.#policy?.forgetTraffic();
  }

  /** Tells whether it did. It is a whole operation, and calls `finish`. */
  removeIfDead(slot: number): boolean {
    const cause = this.#causeOfDeath(slot);
    if (cause === undefined) return false;
    this.#remove(slot, cause);
    this.finish();
    return true;
  }

  removeDead(): void {
    if (this.#expiry !== undefined) this.#removeExpired(this.now(), Infinity);
    const references = this.#references;
    if (references === undefined) return;
    for (const slot of this.#slots.inUse()) if (!references.isAlive(slot)) this.#remove(slot, "collected");
  }

  /** Gives back spare memory, and tells the listener of the removals so far. Call it last in an operation. */
  finish(): void {
    this.#slots.compact();
    this.#removals?.deliver();
  }

  #startExpiry(): Expiry {
    this.#isPlain = false;
    const { refreshAfterWrite, expireAfterAccess } = this.#options;
    const usualAfterAccess = typeof expireAfterAccess === "number" ? expireAfterAccess : Infinity;
    const expiry = new Expiry(refreshAfterWrite !== undefined, usualAfterAccess, () => {
      this.#removeExpired(this.now(), Infinity);
      this.finish();
    });
    return (this.#expiry = this.#slots.attach(expiry));
  }

  /** False if the entry is dead. */
  #prolong(slot: number): boolean {
    const expiry = this.#expiry;
    if (this.#references?.isAlive(slot) === false) return false;
    if (expiry !== undefined && expiry.deadlineAt(slot) !== Infinity) {
      const now = this.now();
      if (expiry.deadlineAt(slot) <= now) return false;
      expiry.noteUse(slot, now);
    }
    this.#references?.pin(slot);
    return true;
  }

  #causeOfDeath(slot: number): RemovalCause | undefined {
    if (this.#references?.isAlive(slot) === false) return "collected";
    const deadline = this.deadlineAt(slot);
    return deadline !== Infinity && deadline <= this.now() ? "expired" : undefined;
  }

  #writeTimed(
    id: unknown,
    key: K,
    value: V,
    weight: number,
    own: EntryOptions | undefined,
    context: WriteContext | undefined,
  ): void {
    const { weigh, expireAfterWrite, expireAfterAccess } = this.#options;
    const afterWrite = own?.expireAfterWrite ?? lifetimeOf("expireAfterWrite", expireAfterWrite, key, value);
    const afterAccess = own?.expireAfterAccess ?? lifetimeOf("expireAfterAccess", expireAfterAccess, key, value);
    const now = this.now();
    const expiry = this.#expiry ?? this.#startExpiry();

    let old = this.#slots.findAgain(id, context?.foundSlot);
    const isInTime = old !== undefined && (expiry.deadlineAt(old) > now || context?.foundSlot !== undefined);
    const isLive = isInTime && this.#references?.isAlive(old!) !== false;
    // An expired object that is stored again has not left, and the listener must not dispose of it.
    if (old !== undefined && !isLive && !(isObject(value) && this.valueAt(old) === value)) {
      this.#remove(old, "expired");
      old = undefined;
    }
    // Out of the heap, the entry is safe from the sweep below.
    if (old !== undefined && expiry.deadlineAt(old) <= now) expiry.remove(old);
    // What has expired makes room before anything live has to.
    this.#removeExpired(now, weigh === undefined ? EXPIRED_PER_WRITE : Infinity);
    const slot = this.#put(old, id, key, value, weight, context);
    if (slot === NONE) return;
    if (isLive && own?.keepExpiry) expiry.watch(slot, now);
    else expiry.noteWrite(slot, now, afterWrite, afterAccess);
  }

  #removeExpired(now: number, most: number): void {
    for (let slot; most > 0 && (slot = this.#expiry!.nextExpired(now)) !== NONE; most--) this.#remove(slot, "expired");
  }

  /** `old` is the slot that `id` has, if any. Gives the slot it has now, or `NONE` for an entry too heavy to keep. */
  #put(old: number | undefined, id: unknown, key: K, value: V, weight: number, context?: WriteContext): number {
    const policy = this.#policy;
    if (old !== undefined && this.#references?.isAlive(old) === false) {
      this.#remove(old, "collected");
      old = undefined;
    }
    if (policy !== undefined && weight > policy.capacity) return this.#refuse(old, key, value, context);
    const slot = old === undefined ? this.#add(id, key, value, weight) : this.#replace(old, value, weight, context);
    this.#references?.hold(slot, key, value);
    return slot;
  }

  #add(id: unknown, key: K, value: V, weight: number): number {
    const policy = this.#policy;
    const slots = this.#slots;
    const held = this.#references === undefined ? value : undefined;
    if (policy === undefined) return slots.add(id, key, held);
    let slot = NONE;
    while (!policy.hasRoomFor(weight)) {
      if (slot !== NONE) slots.remove(slot);
      this.#retire((slot = policy.evict()), "size");
    }
    if (slot === NONE) slot = slots.add(id, key, held);
    else slots.reuse(slot, id, key, held);
    policy.add(slot, slots.fingerprintAt(slot), weight);
    return slot;
  }

  #replace(slot: number, value: V, weight: number, context: WriteContext | undefined): number {
    const policy = this.#policy;
    if (this.#removals !== undefined) this.#noteReplaced(slot, value, context);
    if (this.#references === undefined) this.#slots.setValue(slot, value);
    if (policy !== undefined && policy.weightAt(slot) !== weight) this.#reweigh(policy, slot, weight);
    policy?.noteHit(slot);
    return slot;
  }

  #reweigh(policy: EvictionPolicy, slot: number, weight: number): void {
    // Out of the policy, the entry cannot be evicted to make room for itself.
    policy.remove(slot);
    while (!policy.hasRoomFor(weight)) {
      const evicted = policy.evict();
      this.#retire(evicted, "size");
      this.#slots.remove(evicted);
    }
    policy.add(slot, this.#slots.fingerprintAt(slot), weight);
  }

  /** A value that alone weighs more than the bound leaves at once, and takes the old one with it. */
  #refuse(old: number | undefined, key: K, value: V, context: WriteContext | undefined): number {
    if (old !== undefined) {
      this.#noteReplaced(old, value, context);
      this.#policy!.remove(old);
      this.#release(old);
      this.#slots.remove(old);
    }
    this.evictions++;
    this.#removals?.add([key, value, "size"], context?.returnedValue !== undefined);
    return NONE;
  }

  #noteReplaced(slot: number, value: V, context: WriteContext | undefined): void {
    // A listener that disposes of the old value must not be given the one that stays.
    if (this.#removals === undefined || sameValueZero(this.valueAt(slot), value)) return;
    this.#removals.add([this.keyAt(slot), this.valueAt(slot), "replaced"], context?.returnedValue === "old");
  }

  #remove(slot: number, cause: RemovalCause): void {
    this.#policy?.remove(slot);
    this.#retire(slot, cause);
    this.#slots.remove(slot);
  }

  /** Records that an entry leaves. The caller takes it out of the policy, and frees or reuses its slot. */
  #retire(slot: number, cause: RemovalCause): void {
    if (this.#references?.isAlive(slot) === false) cause = "collected";
    if (cause !== "explicit") this.evictions++;
    this.#removals?.add([this.keyAt(slot), this.valueAt(slot), cause], false);
    this.#release(slot);
  }

  #release(slot: number): void {
    this.onLeave?.(this.#slots.idAt(slot));
    this.#expiry?.remove(slot);
    this.#references?.release(slot);
  }
}
