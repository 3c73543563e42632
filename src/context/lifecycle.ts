import { type BeanDefinition, type DefinitionOptions, roleBean } from "../beans/definition.ts";
import { type Injectable, type Injected, token } from "../beans/keys.ts";

/** The phase of a lifecycle that states none: it starts last and stops first. */
export const DEFAULT_PHASE = 2 ** 31 - 1;

/** Something that runs between the refresh and the close, such as a poller. */
export interface Lifecycle {
  /** Phases start from the lowest up, and stop from the highest down. */
  readonly phase?: number;
  /** With `false` it starts only on `context.start()`. */
  readonly autoStart?: boolean;
  /** Keeps an application with no web server running after its runners, until it is closed or gets a signal. */
  readonly keepsAlive?: boolean;
  start?(): unknown;
  stop?(): unknown;
}

export const Lifecycle = token<Lifecycle>("lifecycle");

export interface LifecycleOptions<I extends readonly Injectable[]>
  extends DefinitionOptions<I>,
    Pick<Lifecycle, "phase" | "autoStart" | "keepsAlive"> {
  readonly start?: (...beans: Injected<I>) => unknown;
  readonly stop?: (...beans: Injected<I>) => unknown;
}

/**
 * Starts something once all singletons exist, and stops it before any is destroyed.
 *
 * @example
 * lifecycle("polling", { inject: [poller], start: (poller) => poller.begin(), stop: (poller) => poller.end() });
 */
export function lifecycle<const I extends readonly Injectable[] = []>(
  name: string,
  options: LifecycleOptions<I>,
): BeanDefinition<Lifecycle> {
  const { phase, autoStart, keepsAlive, start, stop } = options;
  return roleBean(Lifecycle, name, options, (beans) => ({
    phase,
    autoStart,
    keepsAlive,
    start: () => start?.(...(beans as Injected<I>)),
    stop: stop && (() => stop(...(beans as Injected<I>))),
  }));
}
