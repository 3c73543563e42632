import { type ScheduledOptions, scheduled } from "../starters/scheduling/scheduled.ts";
import { type InstanceMethod, ownedMethod } from "./owned-method.ts";

/**
 * Makes a method a job, named `<bean>.<method>`.
 *
 * @example
 * \@Scheduled({ cron: "0 4 * * *" })
 * deleteExpired() {}
 */
export function Scheduled({
  cron,
  zone,
}: Pick<ScheduledOptions<[]>, "cron" | "zone">): (method: () => unknown, context: InstanceMethod) => void {
  return (_, context) =>
    ownedMethod(context, (name, options, call) =>
      scheduled(name, { ...options, cron, zone, run: (owner) => call(owner) }),
    );
}
