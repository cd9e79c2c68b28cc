import type { Part } from "./key-names.ts";

/**
 * What a script does, which decides the checks that come before its body.
 *
 * | Kind   | Waits for earlier writes | Applies once, before its deadline | Later commands wait for it |
 * | ------ | ------------------------ | --------------------------------- | -------------------------- |
 * | upkeep |                          |                                   |                            |
 * | read   | yes                      |                                   |                            |
 * | step   | yes                      | yes                               |                            |
 * | write  | yes                      | yes                               | yes                        |
 *
 * A write is a whole call, and its body always ends in `done`. A step is one part of a longer call. Upkeep names a
 * single Redis key, so it also works while that key's slot migrates.
 */
type Kind = "upkeep" | "read" | "step" | "write";

/** Every answer is a list of `now`, an outcome, and whatever the script adds. */
const CLOCK = `
local time = redis.call("TIME")
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

/** `previous` is the receipt of a write that the client sent earlier, and for which it has no answer yet. */
const IN_ORDER = `
if previous and redis.call("EXISTS", previous) == 0 then return { now, "early" } end`;

/**
 * A client may send a command again after a lost connection. So `done` leaves the answer as a receipt, and a repeat
 * gets that answer. The receipt outlives both the deadline, after which a repeat is refused, and the caller's wait, so
 * a caller who is told "late" or "early" knows that nothing was applied.
 */
const ONCE_IN_ORDER = `
local earlier = redis.call("GET", receipt)
if earlier then
  local outcome, detail = string.match(earlier, "^(.-):(.*)")
  return { now, outcome or earlier, detail }
end${IN_ORDER}
if deadline ~= "" then
  local timeLeft = deadline - now
  if timeLeft <= 0 then return { now, "late" } end
  if timeLeft >= tonumber(receiptLife) then receiptLife = string.format("%d", timeLeft + 1) end
end
local function done(outcome, detail)
  redis.call("SET", receipt, detail and outcome .. ":" .. detail or outcome, "PX", receiptLife)
  return { now, outcome, detail }
end`;

/** One operation on one user key, in Lua. Redis runs it as one step. */
export class Script<Argument extends string = string> {
  readonly kind: Kind;
  readonly parts: readonly Part[];
  readonly argumentNames: readonly Argument[];
  readonly hasReceipt: boolean;
  readonly source: string;
  #digest: string | undefined;
  #isDigesting = false;

  /** `body` knows each part as `valueKey`, `lockKey` and so on, and each argument by its name. */
  constructor(kind: Kind, parts: readonly Part[], argumentNames: readonly Argument[], body: string) {
    this.kind = kind;
    this.parts = parts;
    this.argumentNames = argumentNames;
    this.hasReceipt = kind === "step" || kind === "write";
    const keys = [...parts.map((part) => `${part}Key`), ...(this.hasReceipt ? ["receipt"] : []), "previous"];
    const names = [...(this.hasReceipt ? ["deadline", "receiptLife"] : []), ...argumentNames];
    this.source = [
      `local ${keys.join(", ")} = unpack(KEYS)`,
      names.length > 0 ? `\nlocal ${names.join(", ")} = unpack(ARGV)` : "",
      CLOCK,
      this.hasReceipt ? ONCE_IN_ORDER : IN_ORDER,
      body,
    ].join("");
  }

  /** The name by which Redis knows the script. It is `undefined` for a moment, as a command must not wait for it. */
  digest(): string | undefined {
    if (!this.#isDigesting) {
      this.#isDigesting = true;
      void crypto.subtle.digest("SHA-1", new TextEncoder().encode(this.source)).then((bytes) => {
        this.#digest = Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
      });
    }
    return this.#digest;
  }
}
