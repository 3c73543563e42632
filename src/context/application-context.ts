import type { Platform as PlatformInfo, WebApplicationType } from "../beans/condition.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { type Key, token } from "../beans/keys.ts";
import type { ApplicationArguments as Arguments } from "../environment/arguments.ts";
import type { Environment as Settings } from "../environment/environment.ts";
import type { MaybePromise } from "../support/promises.ts";
import type { EventPublisher } from "./events.ts";
import type { InvocationInput } from "./request-scope.ts";

/** A running application's beans and work. Unlike `ApplicationContext`, it keeps the environment out of a planned start. */
export interface BeanFactory {
  /** The application's. */
  readonly name: string;
  readonly webApplicationType: WebApplicationType;
  /** Whether it has begun to refresh and has not begun to close. */
  readonly active: boolean;
  /** The one bean for a key, or the bean of a name. */
  get<T>(key: Key<T> | string): Promise<T>;
  /** Every bean for a key, by `order`. */
  getAll<T>(key: Key<T>): Promise<T[]>;
  /** This context's definitions: all of them, or by `order` those for a key or a name. */
  definitions(key?: Key | string): readonly BeanDefinition[];
  /** Runs `work` in a request scope of its own, and settles once that scope has been destroyed. */
  invoke<T>(work: () => MaybePromise<T>, input?: InvocationInput): Promise<T>;
  /** Keeps the current invocation and the context alive until `work` has ended. Its failure is logged. */
  waitUntil(work: Promise<unknown>): void;
}

/** A running application: its beans, its configuration and its events. */
export interface ApplicationContext extends BeanFactory, EventPublisher, AsyncDisposable {
  readonly environment: Environment;
  readonly parent: ApplicationContext | undefined;
  /** Starts the lifecycles that are not running. */
  start(): Promise<void>;
  /** Stops the lifecycles and keeps the beans. */
  stop(): Promise<void>;
  /** Stops the lifecycles and destroys the beans. Calling it again is harmless. */
  close(): Promise<void>;
}

// Each of these is a type, and the key that injects it.
export const ApplicationContext = token<ApplicationContext>("applicationContext");
export const BeanFactory = token<BeanFactory>("beanFactory");
export type Environment = Settings;
export const Environment = token<Environment>("environment");
export type ApplicationArguments = Arguments;
export const ApplicationArguments = token<ApplicationArguments>("applicationArguments");
export type Platform = PlatformInfo;
export const Platform = token<Platform>("platform");
