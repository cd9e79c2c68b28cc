import type { Outcome } from "./async.ts";

export type Result = Exclude<Outcome, "pending">;

export interface Call {
  readonly kind: "load" | "compute" | "computeIfPresent" | "withLock";
  readonly key: number;
  /** The first argument of each run of its callback. */
  readonly inputs: unknown[];
  outcome: Outcome;
  running: boolean;
  /** Whether the key was written since the callback last started. */
  stale: boolean;
  /** For a load, the call whose callback it waits for. */
  leader?: Call;
  gaveUp?: { error: unknown };
}

/** What `ConcurrentMap` promises, with no promises: a list of calls that each event searches from the start. */
export class MapModel {
  readonly entries = new Map<number, unknown>();
  readonly #calls: Call[] = [];

  set(key: number, value: unknown): void {
    this.entries.set(key, value);
    for (const call of this.#on(key)) call.stale = true;
  }

  delete(key: number): void {
    this.entries.delete(key);
    for (const call of this.#on(key)) call.stale = true;
  }

  clear(): void {
    this.entries.clear();
    for (const call of this.#calls) call.stale = true;
  }

  start(kind: Call["kind"], key: number): Call {
    const call: Call = { kind, key, inputs: [], outcome: "pending", running: false, stale: false };
    this.#calls.push(call);
    if (kind !== "load") {
      this.#advance(key);
    } else if (this.entries.has(key)) {
      call.outcome = { value: this.entries.get(key) };
    } else {
      call.leader = this.#on(key).find((other) => other.kind === "load" && other.running && !other.stale) ?? call;
      if (call.leader === call) this.#run(call, key);
    }
    return call;
  }

  /** The running callback of `call` settles. */
  finish(call: Call, result: Result): void {
    call.running = false;
    if (call.kind === "load") {
      if ("value" in result && !call.stale) this.set(call.key, result.value);
      for (const other of this.#calls) if (other.leader === call && other.outcome === "pending") other.outcome = result;
      return;
    }
    if (call.kind === "withLock" || "error" in result) {
      call.outcome = result;
    } else if (call.stale) {
      call.outcome = call.gaveUp ?? "pending";
    } else {
      if (result.value === undefined) this.delete(call.key);
      else this.set(call.key, result.value);
      call.outcome = result;
    }
    this.#advance(call.key);
  }

  /** The signal of `call` aborts, or its timeout runs out. */
  giveUp(call: Call, error: unknown): void {
    call.gaveUp = { error };
    if (call.outcome === "pending" && (call.kind === "load" || !call.running)) call.outcome = { error };
  }

  #advance(key: number): void {
    for (const call of this.#on(key)) {
      if (call.kind === "load" || call.outcome !== "pending") continue;
      if (call.running) return;
      if (call.kind !== "computeIfPresent" || this.entries.has(key))
        return this.#run(call, call.kind === "withLock" ? undefined : this.entries.get(key));
      call.outcome = { value: undefined };
      // It supersedes a load, as a deletion does.
      this.delete(key);
    }
  }

  #run(call: Call, input: unknown): void {
    call.running = true;
    call.stale = false;
    call.inputs.push(input);
  }

  #on(key: number): Call[] {
    return this.#calls.filter((call) => Object.is(call.key, key));
  }
}
