import { describe } from "../arguments.ts";
import { CallOrder, type Place } from "./call-order.ts";
import type { Commands } from "./clients.ts";
import { RedisUnavailableError } from "./errors.ts";
import { KeyNames, type Part } from "./key-names.ts";
import type { Script } from "./script.ts";
import { GET } from "./scripts.ts";
import { ServerClock } from "./server-clock.ts";

/** The outcome, and then what the script adds. */
export type Answer = readonly (string | undefined)[];

/** A script's arguments by name. Only the last may be `undefined`, which Lua sees as `nil`. */
export type Arguments<Name extends string> = Readonly<Record<Name, string | undefined>>;

/** What all maps on one client share, so that a map is cheap to make. */
interface ClientState {
  readonly clock: ServerClock;
  readonly order: CallOrder;
  readonly sentScripts: Set<Script>;
}

const clientStates = /* @__PURE__ */ new WeakMap<object, ClientState>();

/** Refusals that end by themselves: a slot migrates, a cluster fails over, a server starts. The last is ioredis's. */
const PASSING_REFUSAL = /^(TRYAGAIN|CLUSTERDOWN|LOADING|MASTERDOWN|Too many Cluster redirections)\b/;
const PAUSE_AFTER_REFUSAL = 25;
/** A timer can fire this many milliseconds early. */
const TIMER_SLACK = 1;

/** Redis's own errors start with a code, such as `OOM` or `WRONGTYPE`. The others are the client's. */
function isFromServer(error: unknown): error is Error {
  return error instanceof Error && /^[A-Z]{3,} /.test(error.message) && !("errno" in error);
}

/**
 * One map's traffic with Redis.
 *
 * Guarantees: each command gets its answer or an error within the timeout. A write applies at most once, never after
 * its timeout, and before any later command for its key.
 */
export class Connection {
  readonly #commands: Commands;
  readonly #client: ClientState;
  readonly #name: string;
  readonly #names: KeyNames;
  readonly #timeout: number;
  /** In milliseconds: a second longer than a caller waits. */
  readonly #receiptLife: string;
  readonly #origin = crypto.randomUUID();
  #lastId = 0;

  constructor(client: object, commands: Commands, name: string, timeout: number) {
    this.#commands = commands;
    this.#client = clientStates.get(client) ?? {
      clock: new ServerClock(),
      order: new CallOrder(),
      sentScripts: new Set(),
    };
    clientStates.set(client, this.#client);
    this.#name = name;
    this.#names = new KeyNames(name);
    this.#timeout = timeout;
    this.#receiptLife = String(timeout + 1000);
  }

  /** Unlike any other, from any process. */
  newId(): string {
    return `${this.#origin}.${(++this.#lastId).toString(36)}`;
  }

  async get(key: string): Promise<string | undefined> {
    const stem = this.#names.stemOf(key);
    if (this.#client.order.isWriting(stem)) return (await this.run(GET, key, {}))[1];
    const text = await this.#limit(key, () => this.#commands.get(`${stem}value`));
    return text === null ? undefined : String(text);
  }

  async has(key: string): Promise<boolean> {
    const stem = this.#names.stemOf(key);
    if (this.#client.order.isWriting(stem)) return (await this.get(key)) !== undefined;
    return Number(await this.#limit(key, () => this.#commands.exists(`${stem}value`))) === 1;
  }

  run<Name extends string>(script: Script<Name>, key: string, args: Arguments<NoInfer<Name>>): Promise<Answer> {
    const { order } = this.#client;
    const stem = this.#names.stemOf(key);
    const keys = script.parts.map((part) => stem + part);
    if (script.hasReceipt) keys.push(`${stem}done:${this.newId()}`);
    const values: string[] = [];
    for (const name of script.argumentNames) {
      const value = args[name];
      if (value !== undefined) values.push(value);
    }
    const place =
      script.kind === "upkeep" ? undefined : order.join(stem, script.kind === "write" ? keys.at(-1) : undefined);
    const end = performance.now() + this.#timeout;
    return this.#limit(
      key,
      () => this.#send(script, keys, values, end, place),
      place && (() => order.leave(stem, place)),
    );
  }

  /** The user keys that have one of `parts`, a page at a time, each once. It may add keys of another client's prefix. */
  async *pages(parts: readonly Part[]): AsyncGenerator<string[], undefined> {
    await this.#client.order.waitForWrites(this.#names.prefix);
    const pattern = this.#names.patternOf(parts);
    const seen = new Set<string>();
    for (const scan of await this.#limit(undefined, () => this.#commands.scans())) {
      let cursor = "0";
      do {
        const [next, names] = await this.#limit(undefined, () => scan(cursor, pattern));
        yield this.#names.keysOf(names.map(String), parts).filter((key) => !seen.has(key) && seen.add(key));
        cursor = next;
      } while (cursor !== "0");
    }
  }

  unavailable(key: string | undefined, reason: string, cause?: unknown): RedisUnavailableError {
    const subject = `${key === undefined ? "" : `the key ${describe(key)} of `}the map ${describe(this.#name)}`;
    return new RedisUnavailableError(
      `Redis is unavailable for ${subject}: ${reason}. A write may or may not have been applied.`,
      { cause },
    );
  }

  /** Sends the script until Redis has run its body. */
  async #send(script: Script, keys: string[], values: string[], end: number, place?: Place): Promise<Answer> {
    const { clock, sentScripts } = this.#client;
    const knownDigest = script.digest();
    // The first sending takes the source along, which saves a refusal.
    let digest = sentScripts.has(script) ? knownDigest : undefined;
    sentScripts.add(script);
    do {
      const previous = place?.previous()?.receipt;
      // A write that comes before any answer is made late, to learn the time. A lease is safe without a deadline.
      const deadline = String(clock.at(end - TIMER_SLACK) ?? (script.kind === "write" ? 0 : ""));
      const allKeys = previous === undefined ? keys : [...keys, previous];
      const allValues = script.hasReceipt ? [deadline, this.#receiptLife, ...values] : values;
      place?.noteSent();
      let reply: unknown[];
      try {
        reply = await this.#commands.run(digest ? "sha" : "source", digest ?? script.source, allKeys, allValues);
      } catch (error) {
        if (!isFromServer(error) || !error.message.startsWith("NOSCRIPT")) throw error;
        digest = undefined;
        continue;
      }
      clock.note(Number(reply.shift()));
      const answer = reply.map(String);
      if (answer[0] === "early") await place?.waitForTurn();
      else if (answer[0] !== "late") return answer;
    } while (performance.now() < end);
    throw new Error("the command arrived after its deadline");
  }

  /** Calls `send` again after each passing refusal, until the timeout. `onOver` is called once, just before the end. */
  #limit<T>(key: string | undefined, send: () => Promise<T>, onOver?: () => void): Promise<T> {
    return new Promise((resolve, reject) => {
      let isOver = false;
      let refusal: Error | undefined;
      const finish = <Outcome>(settle: (outcome: Outcome) => void, outcome: Outcome): void => {
        if (isOver) return;
        isOver = true;
        clearTimeout(timer);
        onOver?.();
        settle(outcome);
      };
      const timer = setTimeout(() => {
        const reason = refusal
          ? `it still answered ${describe(refusal.message)} after ${this.#timeout} ms`
          : `it gave no answer within ${this.#timeout} ms`;
        finish(reject, this.unavailable(key, reason, refusal));
      }, this.#timeout);
      const fail = (error: unknown): void => {
        if (error instanceof Error && PASSING_REFUSAL.test(error.message)) {
          refusal = error;
          setTimeout(attempt, PAUSE_AFTER_REFUSAL);
        } else if (isFromServer(error)) {
          finish(reject, error);
        } else {
          const reason = error instanceof Error ? error.message.replace(/\.$/, "") : String(error);
          finish(reject, this.unavailable(key, reason, error));
        }
      };
      const attempt = (): void => {
        try {
          if (!isOver) send().then((answer) => finish(resolve, answer), fail);
        } catch (error) {
          fail(error);
        }
      };
      attempt();
    });
  }
}
