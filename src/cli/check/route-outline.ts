// A check creates no bean, and yet only `create` knows the routes of a routes bean. So that one function is called, with
// its real settings and a stand-in for every other bean.

import type { Hono } from "hono";
import { mergePath } from "hono/utils/url";
import type { BeanNode, Link } from "../../beans/graph.ts";
import type { Context } from "../../context/context.ts";
import type { MappingDefinition } from "../../decorators/controller.ts";
import { managementApp } from "../../starters/actuator/management-app.ts";
import { endsWithin } from "../../support/promises.ts";
import { Routes, type RoutesDefinition } from "../../web/routes.ts";
import { entriesOf, type RouteEntry } from "../../web/routing/routing.ts";
import { contextPath } from "../../web/settings.ts";

/** A `create` that takes longer is waiting for something that is not there. */
const PATIENCE = 2000;

export interface RouteOutline {
  readonly entries: readonly RouteEntry[];
  /** The routes beans whose routes depend on what a real bean would do. */
  readonly unknown: readonly RoutesDefinition[];
}

/** It can be called and read from. Whatever could shape the routes, such as using it as text, a list or an app, throws. */
function standIn(): unknown {
  return new Proxy(function middleware(_c: unknown, _next: unknown) {}, {
    get(target, key) {
      if (key === Symbol.toPrimitive || key === "routes" || key === "forEach") throw new Error("It is a stand-in");
      if (key === "length" || key === "prototype") return target[key];
      return typeof key === "symbol" || key === "then" || key === "__COMPOSED_HANDLER" ? undefined : standIn();
    },
    apply: standIn,
    construct: () => standIn() as object,
  });
}

export async function outlineRoutes(context: Context, base: string): Promise<RouteOutline> {
  const entries: RouteEntry[] = [];
  const unknown: RoutesDefinition[] = [];
  for (const definition of context.registry.visible(Routes) as RoutesDefinition[]) {
    const app = await appOf(context.container.nodeOf(definition), context);
    if (app) entries.push(...entriesOf({ name: definition.name, path: mergePath(base || "/", definition.path), app }));
    else unknown.push(definition);
  }
  return { entries, unknown };
}

async function appOf({ definition, links }: BeanNode, context: Context): Promise<Hono | undefined> {
  let app: Hono | undefined;
  const create = async (): Promise<void> => {
    const injected = links.slice(definition.dependsOn?.length ?? 0);
    const beans = await Promise.all(injected.map((link) => argumentFor(link, context)));
    const made = (await (definition.create as (...beans: unknown[]) => unknown)(...beans)) as Hono;
    if (Array.isArray(made.routes)) app = made;
  };
  // Whatever it throws, a real start may not.
  await endsWithin(
    create().catch(() => {}),
    PATIENCE,
  );
  return app;
}

async function argumentFor({ mode, targets }: Link, context: Context): Promise<unknown> {
  if (mode === "provider" || mode === "owner" || mode === "requester") return standIn();
  const beans = await Promise.all(targets.map((target) => beanFor(target, context)));
  return mode === "all" ? beans : beans[0];
}

async function beanFor(node: BeanNode, context: Context): Promise<unknown> {
  const { definition } = node;
  const doesNoWork =
    definition.binds ||
    (definition as MappingDefinition).maps ||
    definition === contextPath ||
    definition === managementApp;
  try {
    return doesNoWork ? await context.container.get(node) : standIn();
  } catch {
    // A secret that only the deployment has.
    return standIn();
  }
}
