import type { Context } from "../../context/context.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import { bindingRateLimitStore } from "../../starters/security/drivers/workers.ts";
import { TYPE_KEY } from "../../starters/security/rate-limit/choice.ts";
import { memoryRateLimitStore } from "../../starters/security/rate-limit/local-stores.ts";
import { bindingNameOf, QUOTA } from "../../starters/security/rate-limit/quotas.ts";
import type { Quota } from "../../starters/security/rate-limit/store.ts";
import { digest } from "../../support/digest.ts";
import type { Findings } from "./findings.ts";
import type { WranglerConfig } from "./wrangler-config.ts";
import { unmet, type WranglerNeed } from "./wrangler-needs.ts";

/** The only periods that Cloudflare's binding has, in milliseconds. */
const BINDING_PERIODS = [10_000, 60_000];

/** Finds the rate limits that would not start, and those that would let more through than they say. */
export async function checkRateLimits(
  context: Context,
  wrangler: WranglerConfig | undefined,
  findings: Findings,
): Promise<void> {
  const quotas = await quotasOf(context, findings);
  const isChosen = context.environment.mentions(TYPE_KEY);
  const isInMemory = context.definitions(memoryRateLimitStore).length > 0;
  const isOnBindings = context.definitions(bindingRateLimitStore).length > 0;
  const platform = context.options.platform.name;
  if (platform === "lambda" && isInMemory && !isChosen) {
    findings.warn(
      `Each instance of the function counts for its rate limits alone, in memory. Install @redis/client and set boot.data.redis.url, or accept that with ${TYPE_KEY}=memory.`,
    );
  }
  if (platform !== "workers" || !(isOnBindings || (isInMemory && !isChosen))) return;
  for (const quota of quotas) {
    const need = bindingNeed(quota, context.name);
    if (!wrangler) findings.need(need.description);
    else if (need.isMetBy(wrangler)) compare(quota, wrangler, findings);
    else if (isChosen || wrangler.bindings.has(bindingNameOf(quota.name))) findings.error(unmet(need, wrangler));
    else if (!BINDING_PERIODS.includes(quota.period)) {
      findings.warn(
        `Each isolate counts for the rate limit ${quote(quota.name)} alone, in memory, since Cloudflare's binding has only the periods 10s and 1m.`,
      );
    } else {
      const { description, action } = unmet(need, wrangler);
      findings.warn(`${description} Without it each isolate counts alone, in memory. ${action}\n`);
    }
  }
}

/** Their beans only read settings. */
async function quotasOf(context: Context, findings: Findings): Promise<Quota[]> {
  const { container } = context;
  const quotas: Quota[] = [];
  for (const definition of context.definitions(QUOTA)) {
    try {
      quotas.push(await container.get<Quota>(container.nodeOf(definition)));
    } catch (error) {
      if (!(error instanceof BootError)) throw error;
      // What cannot be bound is reported with the other settings.
      if (error.code === "EB_DEFINITION_INVALID") findings.refusal(error);
    }
  }
  return quotas;
}

function bindingNeed({ name, limit, period }: Quota, application: string): WranglerNeed {
  const binding = bindingNameOf(name);
  const simple = { limit, period: period <= 10_000 ? 10 : 60 };
  return {
    description: `The rate limit ${quote(name)} needs the rate limiting binding ${quote(binding)}`,
    isMetBy: ({ rateLimits }) => rateLimits.has(binding),
    fragment: (config) => ({
      ratelimits: [{ name: binding, namespace_id: namespaceOf(application, name, config?.environment), simple }],
    }),
  };
}

/** Bindings with one number share their counts throughout an account, so each gets its own. */
function namespaceOf(...names: (string | undefined)[]): string {
  return String((Number.parseInt(digest(names.join("/")), 36) % 1_000_000) + 1);
}

/** The binding alone decides on Workers, and the application's tests go by the quota. */
function compare({ name, limit, period }: Quota, { rateLimits, file }: WranglerConfig, findings: Findings): void {
  const binding = bindingNameOf(name);
  const bound = rateLimits.get(binding);
  if (bound?.limit === limit && bound.period === period / 1000) return;
  findings.warn(
    `The rate limit ${quote(name)} allows ${limit} in ${period / 1000} s, but on Workers its binding ${binding} decides, which in ${file} allows ${bound?.limit} in ${bound?.period} s. Make them agree.`,
  );
}
