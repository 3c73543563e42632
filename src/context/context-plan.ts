import type { Key } from "../beans/keys.ts";
import type { BootError } from "../diagnostics/boot-error.ts";
import type { BoundSetting } from "../environment/binding/setting.ts";
import type { StandardEnvironment } from "../environment/environment.ts";
import type { MaybePromise } from "../support/promises.ts";
import type { Context } from "./context.ts";

/** Whether a start followed a plan from the build: the deployment that it was made for, or why none would do. */
export type PlanUse =
  { readonly used: true; readonly deployment: string } | { readonly used: false; readonly reason: string };

/** A setting's value, which may itself be `undefined`. */
export interface BoundAhead {
  readonly value: unknown;
}

/** What a context asks of its start's plan. It cannot tell a stored plan from one that is made as it asks. */
export interface ContextPlan {
  readonly use: PlanUse;
  /** It is there once `loadEnvironment` has settled. */
  readonly environment: StandardEnvironment;
  /** A planned start needs no environment, so whoever wants one, or hands it to the application's code, asks first. */
  loadEnvironment(): MaybePromise<unknown>;
  /** Fills the context's registry and wires its container. Gives the name of a bean that needs the request scope. */
  loadGraph(context: Context): Promise<string | undefined>;
  /** The value of a setting, if the build has bound it and this start at most fills its blanks. */
  boundAhead(binds: BoundSetting): MaybePromise<BoundAhead | undefined>;
  /** The error for a look-up that finds no bean, or several. */
  explainLookUp(context: Context, key: Key | string): Promise<BootError>;
}
