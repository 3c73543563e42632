import type { MiddlewareHandler } from "hono";
import { onWebApplication } from "../../autoconfigure/conditions.ts";
import { type AutoConfiguration, autoConfiguration } from "../../autoconfigure/configuration.ts";
import type { Condition } from "../../beans/condition.ts";
import { roleBean } from "../../beans/definition.ts";
import type { Injectable, Injected } from "../../beans/keys.ts";
import type { MaybePromise } from "../../support/promises.ts";
import { Filter } from "../roles.ts";
import { FEATURE_KEYS, type FeatureName, switchOf } from "./switches.ts";

/** Outermost first. All stand outside a filter whose `order` is above -1000. */
export const FEATURE_ORDER: Readonly<Record<FeatureName, number>> = {
  forwardedHeaders: -1800,
  accessLog: -1700,
  serverHeader: -1600,
  secureHeaders: -1500,
  compression: -1400,
  cors: -1300,
  multipartLimits: -1200,
  staticFiles: -1100,
};

export interface FeatureOptions<I extends readonly Injectable[]> {
  readonly inject: I;
  /** Takes the place of the usual switch. */
  readonly condition?: Condition;
  /**
   * Middleware for every request, a filter with paths, or nothing if there is no work to do. It imports that code
   * itself, so that switching one feature on loads one.
   */
  readonly create: (...beans: Injected<I>) => MaybePromise<MiddlewareHandler | Filter | undefined>;
}

/** A starter with one filter, which is there once one of the feature's keys is set. */
export function feature<const I extends readonly Injectable[]>(
  name: FeatureName,
  { inject, condition = onFeature(name), create }: FeatureOptions<I>,
): AutoConfiguration {
  const filter = roleBean(
    Filter,
    `${name}Filter`,
    { inject, order: FEATURE_ORDER[name] },
    async (beans): Promise<Filter> => {
      const made = await create(...(beans as Injected<I>));
      return { paths: [], isFeature: true, ...(typeof made === "function" ? { handler: made } : made) };
    },
  );
  return autoConfiguration(name, { conditions: [onWebApplication(), condition], beans: [filter] });
}

/** For static files where the build found no `public/`, so that a key can still ask for them. */
export function onlyIfSwitchedOn(starter: AutoConfiguration): AutoConfiguration {
  return { ...starter, conditions: [onWebApplication(), onFeature(starter.name as FeatureName)] };
}

export function onFeature(name: FeatureName): Condition {
  const key = FEATURE_KEYS[name];
  return {
    name: "onProperty",
    inputs: [key],
    evaluate({ environment }) {
      const property = switchOf(environment, key);
      const reason = property ? `${property.key} is set in ${property.origin}` : `server.${key} is off or not set`;
      return { matched: !!property, reason };
    },
  };
}

/** The folder is what switches static files on, so only a key can switch them off. */
export const onStaticFiles: Condition = {
  name: "onProperty",
  inputs: [],
  evaluate({ environment }) {
    const matched = !environment.get("server.static.enabled") || !!switchOf(environment, FEATURE_KEYS.staticFiles);
    return { matched, reason: `server.static.enabled is ${matched ? "not " : ""}false` };
  },
};
