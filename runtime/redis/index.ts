export type { RedisClient } from "./clients.ts";
export { LeaseLostError, RedisUnavailableError } from "./errors.ts";
export type { Lease, LeaseHandle, Leases } from "./lease.ts";
export type { RedisCodec, RedisMapOptions } from "./options.ts";
export { RedisMap } from "./redis-map.ts";
