import type { ApplicationOptions } from "../../src/application/application.ts";
import type { Host } from "../../src/application/host.ts";
import { isConfiguration } from "../../src/autoconfigure/configuration.ts";
import { declaredBy } from "../../src/autoconfigure/declared.ts";
import type { PlatformName, WebApplicationType } from "../../src/beans/condition.ts";
import { Dispatcher } from "../../src/web/dispatcher.ts";
import { WEB_FEATURES } from "../../src/web/features/index.ts";
import { Routes } from "../../src/web/routes.ts";
import { ServerListener } from "../../src/web/server/server-listener.ts";
import { type CreateServer, createWebServer, serverStarters } from "../../src/web/server/starter.ts";
import { processHost } from "./host.ts";
import { staticFiles } from "./static-files.ts";

/** A process that can serve HTTP with the servers that `create` makes. */
export function serverHost(name: PlatformName, create: CreateServer): Host {
  return {
    ...processHost(),
    name,
    deduceType,
    onRefresh: { server: createWebServer },
    starters: [...serverStarters(name, create), ...WEB_FEATURES, staticFiles],
  };
}

/** It goes by what is declared, because conditions can only be evaluated once the type is known. */
function deduceType({ beans = [], scanned = [], starters = [], exclude = [] }: ApplicationOptions): WebApplicationType {
  const excluded = exclude.map((exclusion) => (typeof exclusion === "string" ? exclusion : exclusion?.name));
  const declared = declaredBy([
    ...beans,
    ...scanned,
    ...starters.filter((starter) => !excluded.includes(starter?.name)),
  ]);
  const answersHttp = (key: unknown): boolean => key === Routes || key === Dispatcher || key === ServerListener;
  return declared.some((source) => !isConfiguration(source) && source.provides?.some(answersHttp)) ? "server" : "none";
}
