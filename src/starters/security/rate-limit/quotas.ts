import { type BeanDefinition, BootError, bean, type Key, properties, setting, token } from "../../../index.ts";
import type { Quota } from "./store.ts";

/** Every rate limit has a definition that provides it. */
export const QUOTA = token<Quota>("rateLimitQuota");

/** It shows its limit's name to conditions, which create no bean. */
export interface QuotaDefinition extends BeanDefinition<Quota> {
  readonly limitName: string;
}

const SHORTEST_PERIOD = 1000;

/** The quota that the code declares, unless the configuration says otherwise. */
export function quotaOf(name: string, limit: number, period: string | number): QuotaDefinition {
  const configured = properties(`boot.security.rate-limit.limits.${name}`, {
    limit: setting.number(limit, { min: 1, integer: true }),
    period: setting.duration(period),
  });
  const definition = bean(`quota of ${name}`, {
    anonymous: true,
    provides: [QUOTA],
    inject: [configured],
    destroy: false,
    create: ({ limit, period }) => checked({ name, limit, period }),
  });
  return { ...definition, limitName: name };
}

export function invalidLimit(name: string, fault: string, action: string): BootError {
  const description = `The rate limit ${JSON.stringify(name)} ${fault}.`;
  return new BootError({ code: "EB_DEFINITION_INVALID", description, action });
}

function checked(quota: Quota): Quota {
  if (!/^[A-Za-z][A-Za-z\d-]{0,39}$/.test(quota.name)) {
    throw invalidLimit(
      quota.name,
      "has a name that no key or binding can have",
      "Use a letter and up to 39 letters, digits and dashes.",
    );
  }
  if (quota.period < SHORTEST_PERIOD) {
    throw invalidLimit(
      quota.name,
      `has a period of ${quota.period} ms`,
      'Give a second or more, with its unit, such as "1m".',
    );
  }
  return quota;
}

/** The names of the rate limits in a context, or in what a condition sees. */
export function limitNamesIn(source: { definitions(key: Key): readonly BeanDefinition[] }): string[] {
  return (source.definitions(QUOTA) as readonly QuotaDefinition[]).map(({ limitName }) => limitName);
}

/** The Workers binding of a rate limit: `PASSWORD_RESET_RATE_LIMIT` for `passwordReset`. */
export function bindingNameOf(name: string): string {
  return `${name.replace(/(?<=[a-z\d])(?=[A-Z])|-/g, "_").toUpperCase()}_RATE_LIMIT`;
}
