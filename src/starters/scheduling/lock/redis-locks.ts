import type { RedisConnection } from "../../redis/index.ts";
import { type Claim, FORMAT, type LockStore, type Outcome } from "./store.ts";

// Each script gets the holder first. They touch one key, so a cluster takes them too.

const TAKE = `
local done, held, holder = unpack(redis.call('HMGET', KEYS[1], 'done_until', 'held_until', 'holder'))
if tonumber(done or 0) >= tonumber(ARGV[2]) then return 'done' end
if tonumber(held or 0) > tonumber(ARGV[3]) and holder ~= ARGV[1] then return 'held' end
redis.call('HSET', KEYS[1], 'version', ARGV[5], 'holder', ARGV[1], 'held_until', ARGV[4], 'done_until', done or 0)
return 'taken'`;

const SET_IF_HOLDER = `
if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] then return 0 end
redis.call('HSET', KEYS[1], unpack(ARGV, 2))
return 1`;

export function redisLocks(redis: RedisConnection): LockStore & { close(): void } {
  const run = <Reply>(script: string, { lock, holder }: Claim, ...values: (string | number)[]): Promise<Reply> =>
    redis.send<Reply>("EVAL", script, "1", `edgeboot-job-lock:${lock}`, holder, ...values.map(String));
  return {
    take: (claim, now, until) => run<Outcome>(TAKE, claim, claim.tick, now, until, FORMAT),
    renew: async (claim, until) => (await run(SET_IF_HOLDER, claim, "held_until", until)) === 1,
    release: (claim, doneUntil) => run(SET_IF_HOLDER, claim, "held_until", 0, "done_until", doneUntil),
    close: () => redis.close(),
  };
}
