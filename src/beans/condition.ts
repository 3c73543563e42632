import type { Environment } from "../environment/environment.ts";
import type { Variables } from "../environment/variables.ts";
import type { BeanDefinition } from "./definition.ts";
import type { Key } from "./keys.ts";

/** Who owns the socket: the platform (`reactive`), the application (`server`), or nobody. */
export type WebApplicationType = "reactive" | "server" | "none";

export type PlatformName = "workers" | "lambda" | "node" | "bun" | "deno";

/** Where the application runs. */
export interface Platform {
  readonly name: PlatformName;
  /** The process's variables, or on Workers the `env` object with its bindings. */
  readonly env: Variables;
}

/** What a condition may look at. No bean exists yet. */
export interface ConditionContext {
  readonly environment: Environment;
  readonly webApplicationType: WebApplicationType;
  readonly platform: Platform;
  /** The definitions registered so far, a parent context's included, that a key or a name stands for. */
  definitions(key: Key | string): readonly BeanDefinition[];
  hasPackage(name: string): boolean;
  hasResource(path: string): boolean;
}

export interface ConditionOutcome {
  readonly matched: boolean;
  /** What was found, for the conditions report. */
  readonly reason: string;
}

/** Decides whether a bean or a configuration is registered. */
export interface Condition {
  readonly name: string;
  /** A condition that looks at definitions waits until the unconditional ones are registered. */
  readonly readsBeans?: boolean;
  /**
   * The plain values and keys that, with what `evaluate` reads from its context, decide the outcome. Giving them, even
   * as `[]`, promises that nothing else does, and so lets the build evaluate the condition ahead of the start.
   */
  readonly inputs?: readonly unknown[];
  /** @internal `check` can be sure of its outcome: no variable, profile or binding changes it. */
  readonly fixed?: boolean;
  evaluate(context: ConditionContext): ConditionOutcome;
  /** @internal What the build has to find out for it. */
  readonly asks?: readonly (readonly [kind: "package" | "resource" | "binding", name: string])[];
}
