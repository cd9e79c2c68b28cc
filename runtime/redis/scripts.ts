// Every operation on a key but a plain read. Processes of release 0.1.0 work on the same parts, and know no `watch`.
import { Script } from "./script.ts";

/** How many milliseconds the parts `watch` and `fence` outlive their last use. */
export const MARK_LIFETIME = 3_600_000;
/** How many milliseconds the next in line for a lock keeps its place without asking again. */
const PLACE_KEPT = 250;

/** With no text it deletes. Every write ends the load in flight, and makes the computes in flight start over. */
const WRITE = `
local function write(text, ttl)
  if not text then return redis.call("DEL", valueKey, loadKey, watchKey) end
  if ttl == "" then redis.call("SET", valueKey, text) else redis.call("SET", valueKey, text, "PX", ttl) end
  redis.call("DEL", loadKey, watchKey)
end`;

/** `holder` is empty unless the writer believes that it holds the key's lock. */
const FENCED_WRITE = `
if holder ~= "" and redis.call("GET", lockKey) ~= holder then return done("lost") end${WRITE}`;

const WRITTEN_PARTS = ["value", "load", "watch", "lock"] as const;

export const SET = new Script(
  "write",
  WRITTEN_PARTS,
  ["holder", "ttl", "text"],
  `${FENCED_WRITE}
write(text, ttl)
return done("written")`,
);

export const DELETE = new Script(
  "write",
  WRITTEN_PARTS,
  ["holder"],
  `${FENCED_WRITE}
local existed = redis.call("EXISTS", valueKey) == 1
write(nil)
return done(existed and "written" or "absent")`,
);

/** The receipt leaves out the value that was found, which may be large. */
export const PUT_IF_ABSENT = new Script(
  "write",
  WRITTEN_PARTS,
  ["holder", "ttl", "text"],
  `${FENCED_WRITE}
local current = redis.call("GET", valueKey)
if current then
  done("present")
  return { now, "present", current }
end
write(text, ttl)
return done("written")`,
);

/** `text` is the number to add. */
export const ADD = new Script(
  "write",
  WRITTEN_PARTS,
  ["holder", "ttl", "text"],
  `${FENCED_WRITE}
local current = redis.call("GET", valueKey)
local sum = not current and 0 or string.match(current, "^-?%d") and tonumber(current)
if not sum then return done("no number") end
sum = sum + tonumber(text)
if math.abs(sum) == math.huge then return done("overflow") end
local sumText = string.format("%.17g", sum)
write(sumText, ttl)
return done("written", sumText)`,
);

/** For a read that must not overtake a write. */
export const GET = new Script(
  "read",
  ["value"],
  [],
  `
local current = redis.call("GET", valueKey)
return current and { now, "present", current } or { now, "absent" }`,
);

/**
 * What both halves of an update share. `mode` is "merge", "compute" or "computeIfPresent".
 *
 * `found` gives the text with its digest and, for a compute, a mark that the next write removes. The mark shows a
 * write that leaves the text as it was, such as the deletion of an absent key.
 */
const UPDATE = `
if mode ~= "merge" then
  local lockHolder = redis.call("GET", lockKey)
  if lockHolder and lockHolder ~= holder then return { now, "locked" } end
end
local current = redis.call("GET", valueKey)
local digest = current and redis.sha1hex(current) or ""
local function found()
  local mark = ""
  if mode == "compute" or (current and mode == "computeIfPresent") then
    mark = time[1] .. "." .. time[2]
    if not redis.call("SET", watchKey, mark, "NX", "PX", "${MARK_LIFETIME}") then
      mark = redis.call("GET", watchKey)
      redis.call("PEXPIRE", watchKey, "${MARK_LIFETIME}")
    end
  end
  return { now, "found", digest, mark, current or nil }
end`;

export const READ = new Script("read", ["value", "watch", "lock"], ["mode", "holder"], `${UPDATE}\nreturn found()`);

export const SWAP = new Script(
  "step",
  WRITTEN_PARTS,
  ["mode", "holder", "seenDigest", "seenMark", "ttl", "text"],
  `${UPDATE}${WRITE}
if mode == "merge" and holder ~= "" and redis.call("GET", lockKey) ~= holder then return { now, "lost" } end
if digest ~= seenDigest or (seenMark ~= "" and redis.call("GET", watchKey) ~= seenMark) then return found() end
write(text, ttl)
return done("written")`,
);

/** Gives the value, or else the id of the key's load, which is `holder` if there was none. */
export const CLAIM_LOAD = new Script(
  "step",
  ["value", "load"],
  ["holder", "lease"],
  `
local current = redis.call("GET", valueKey)
if current then return { now, "present", current } end
local loader = redis.call("GET", loadKey)
if loader and loader ~= holder then return { now, "loading", loader } end
redis.call("SET", loadKey, holder, "PX", lease)
return done("loading", holder)`,
);

export const FIND_LOAD = new Script("upkeep", ["load"], [], `\nreturn { now, redis.call("GET", loadKey) or "" }`);

/** `holder` is that of the key's lock, as for any write. */
export const STORE_LOADED = new Script(
  "step",
  WRITTEN_PARTS,
  ["loader", "holder", "ttl", "text"],
  `${FENCED_WRITE}
if redis.call("GET", loadKey) ~= loader then return { now, "superseded" } end
write(text, ttl)
return done("written")`,
);

/**
 * The first waiter is noted for a moment, so that a holder who asks again at once does not keep it out for ever.
 * The token comes from the clock, so that it still rises after the last one has been forgotten.
 */
export const LOCK = new Script(
  "step",
  ["lock", "next", "fence"],
  ["holder", "lease"],
  `
local lockHolder, first, lastToken = unpack(redis.call("MGET", lockKey, nextKey, fenceKey))
if lockHolder ~= holder then
  if first and first ~= holder then return { now, "busy" } end
  if lockHolder then
    redis.call("SET", nextKey, holder, "PX", "${PLACE_KEPT}")
    return { now, "next" }
  end
  if first then redis.call("DEL", nextKey) end
end
redis.call("SET", lockKey, holder, "PX", lease)
local token = string.format("%.0f", math.max(time[1] * 1000000 + time[2], (lastToken or 0) + 1))
redis.call("SET", fenceKey, token, "PX", "${MARK_LIFETIME}")
return done("held", token)`,
);

/** The parts that a holder keeps for a limited time. */
type Leased = "lock" | "load" | "next";

function renewing(part: Leased): Script<"holder" | "lease"> {
  const body = `
if redis.call("GET", ${part}Key) ~= holder then return { now, "lost" } end
redis.call("PEXPIRE", ${part}Key, lease)
return { now, "held" }`;
  return new Script("upkeep", [part], ["holder", "lease"], body);
}

function releasing(part: Leased): Script<"holder"> {
  const body = `
if redis.call("GET", ${part}Key) ~= holder then return { now, "lost" } end
redis.call("DEL", ${part}Key)
return done("held")`;
  return new Script("step", [part], ["holder"], body);
}

export const RENEW = { lock: renewing("lock"), load: renewing("load") };
export const RELEASE = { lock: releasing("lock"), load: releasing("load"), next: releasing("next") };
