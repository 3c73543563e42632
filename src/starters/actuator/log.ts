import { type BeanType, bean, Introspection, logger, provider } from "../../index.ts";

const DEEPEST_CAUSE = 10;

/**
 * The actuator's log. A driver's error often quotes the password that was refused, and that need not be a bound
 * setting. So errors are masked with all that the environment holds, which is looked at only once there is one.
 */
export const actuatorLog = bean("actuatorLog", {
  inject: [logger("edgeboot.actuator"), provider(Introspection)],
  lazy: true,
  destroy: false,
  create(log, inside) {
    const at = (level: "warn" | "error") => async (message: string, fields: Readonly<Record<string, unknown>>) => {
      const { mask } = await inside.get();
      log[level](message, { ...fields, error: masked(fields.error, mask) });
    };
    return { warn: at("warn"), error: at("error") };
  },
});

export type ActuatorLog = BeanType<typeof actuatorLog>;

function masked(error: unknown, mask: (text: string) => string, depth = 0): unknown {
  if (!(error instanceof Error)) return mask(String((error as Error | undefined)?.message ?? error));
  const { name, message, stack, cause } = error;
  const options = cause === undefined || depth > DEEPEST_CAUSE ? undefined : { cause: masked(cause, mask, depth + 1) };
  return Object.assign(new Error(mask(message), options), { name, stack: mask(stack ?? message) });
}
