// A rate limit brings its own starter along, so the security starter lists nothing of this folder.

export { type RateLimit, type RateLimitOptions, rateLimit } from "./rate-limit.ts";
export { type Quota, RateLimitStore } from "./store.ts";
