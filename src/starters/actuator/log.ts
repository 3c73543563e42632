import { bean, Introspection, logger } from "../../index.ts";

const DEEPEST_CAUSE = 10;

/** The actuator's log. A driver's error often quotes the password that was refused, so errors are masked. */
export const actuatorLog = bean("actuatorLog", {
  inject: [logger("edgeboot.actuator"), Introspection],
  lazy: true,
  destroy: false,
  create(log, { mask }) {
    const masked = (error: unknown, depth = 0): unknown => {
      if (!(error instanceof Error)) return mask(String((error as Error | undefined)?.message ?? error));
      const { name, message, stack, cause } = error;
      const options = cause === undefined || depth > DEEPEST_CAUSE ? undefined : { cause: masked(cause, depth + 1) };
      return Object.assign(new Error(mask(message), options), { name, stack: mask(stack ?? message) });
    };
    const at = (level: "warn" | "error") => (message: string, fields?: Readonly<Record<string, unknown>>) =>
      log[level](message, fields && { ...fields, error: masked(fields.error) });
    return { warn: at("warn"), error: at("error") };
  },
});
