// Some values are only judged by the bean that takes them. Those of edgeboot's own beans that do no I/O are created
// here, so that no rule exists twice.

import { tlsOptions as denoTlsOptions } from "../../../adapters/deno/server.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import type { BeanDefinition } from "../../beans/definition.ts";
import type { Context } from "../../context/context.ts";
import { Resources } from "../../context/resources.ts";
import { BootError, bootError } from "../../diagnostics/boot-error.ts";
import { Endpoint, type EndpointDefinition } from "../../starters/actuator/endpoint.ts";
import { exposedEndpoints } from "../../starters/actuator/exposure.ts";
import { healthChecks } from "../../starters/actuator/health-beans.ts";
import { accessSettings, managementSettings } from "../../starters/actuator/settings.ts";
import { clientOptions } from "../../starters/redis/connection.ts";
import { redisSettings } from "../../starters/redis/settings.ts";
import { DataSource } from "../../starters/sql/data-source.ts";
import { readMysqlUrl } from "../../starters/sql/drivers/mysql/url.ts";
import { readPostgresUrl } from "../../starters/sql/drivers/postgres/url.ts";
import { mysqlDataSource, postgresDataSource } from "../../starters/sql/drivers/server/definitions.ts";
import { missingPackage } from "../../starters/sql/drivers/server/server.ts";
import { dataSourceSettings, kindOfUrl, plainUrl } from "../../starters/sql/drivers/settings.ts";
import { WEB_FEATURES } from "../../web/features/index.ts";
import { contextPath, Flash } from "../../web/index.ts";
import { type ServerSettings, serverSettings } from "../../web/server/settings.ts";
import type { Inspection } from "../build/inspect.ts";
import { hasSqlStarter } from "../build/sql.ts";
import type { Findings } from "./findings.ts";

type Node = ReturnType<Context["container"]["nodeOf"]>;

/** What only a variable, or a file beside the server, may still put right. */
const OPEN_SSL_FAULT = /is not set\.$|is not there\.$/m;

/** Faults of secrets and addresses. A file often holds a stand-in for those, which each deployment replaces. */
const OF_DEPLOYMENT = /^EB_(FLASH_SECRET_WEAK|(DATASOURCE|REDIS_URL|CORS)_INVALID)$/;

export async function checkStartFaults(context: Context, inspection: Inspection, findings: Findings): Promise<void> {
  const { target, packages } = inspection;
  const judges: unknown[] = [...declaredBy(WEB_FEATURES), Flash, serverSettings];
  const isHarmless = ({ definition, needs }: Node): boolean =>
    (!!definition.anonymous || [...judges, contextPath, Resources].includes(definition)) && needs.every(isHarmless);
  const attempt = async (work: () => unknown): Promise<void> => {
    try {
      await work();
    } catch (error) {
      report(error, findings);
    }
  };
  const nodes = context.container.nodes();
  const beanOf = <T>(definition: BeanDefinition<T>) => context.container.get<T>(context.container.nodeOf(definition));
  const has = (wanted: BeanDefinition): boolean => nodes.some(({ definition }) => definition === wanted);

  for (const node of nodes.filter((node) => judges.includes(node.definition) && isHarmless(node))) {
    await attempt(() => context.container.get(node));
  }
  if (has(serverSettings)) await attempt(async () => checkPorts(await beanOf(serverSettings), target.name));
  if (has(managementSettings) && has(accessSettings)) {
    const endpoints = context.definitions(Endpoint) as EndpointDefinition[];
    await attempt(async () =>
      exposedEndpoints(endpoints, await beanOf(managementSettings), await beanOf(accessSettings)),
    );
  }
  // It asks no indicator until a probe does.
  if (has(healthChecks)) await attempt(() => beanOf(healthChecks));
  // These beans would connect, so only their addresses are read.
  if (has(postgresDataSource)) await attempt(async () => readPostgresUrl(await beanOf(dataSourceSettings)));
  if (has(mysqlDataSource)) await attempt(async () => readMysqlUrl(await beanOf(dataSourceSettings)));
  const dataSources: unknown[] = context.definitions(DataSource);
  const isOnDrivers = dataSources.every((source) => source === postgresDataSource || source === mysqlDataSource);
  if (target.name !== "workers" && hasSqlStarter(context.definitions()) && isOnDrivers) {
    await attempt(() => refuseWithoutDriver(databaseUrlOf(context), packages));
  }
  if (has(redisSettings)) {
    await attempt(async () => {
      const settings = await beanOf(redisSettings);
      if (settings.url || settings.host) clientOptions(settings);
    });
  }
}

/** As it was written if it has a variable that is not set here, since its scheme still tells the driver. */
function databaseUrlOf({ environment }: Context): string {
  try {
    return environment.get("boot.datasource.url") ?? "";
  } catch {
    return environment.searched.map((source) => source.find(["boot", "datasource", "url"])).find(Boolean)?.value ?? "";
  }
}

/** The graph only knows that some other URL would have a driver. */
function refuseWithoutDriver(url: string, packages: Inspection["packages"]): void {
  if (kindOfUrl(url) === "mysql" && !packages.mysql2) throw missingPackage("mysql2");
  if (/^postgres(ql)?:/i.test(plainUrl(url)) && !packages.pg) throw missingPackage("pg");
}

function checkPorts({ ssl, listeners }: ServerSettings, platform: string): void {
  if (listeners.some(({ name }) => name === "server")) {
    throw bootError("EB_LISTENER_DUPLICATE", "server.listeners.server has the name of the main port.", "Rename it.");
  }
  if (platform === "deno")
    for (const options of [ssl, ...listeners.map(({ ssl }) => ssl)]) if (options) denoTlsOptions(options);
}

/** The other checks report the values that do not bind, and the context path. */
function report(error: unknown, findings: Findings): void {
  let cause = error;
  while (cause instanceof BootError && cause.code === "EB_BEAN_FAILED") cause = cause.cause;
  if (!(cause instanceof BootError) || /^EB_(BIND_FAILED|PLACEHOLDER_|CONTEXT_PATH_)/.test(cause.code)) return;
  if (cause.code === "EB_SSL_INVALID" && OPEN_SSL_FAULT.test(cause.description)) findings.need(cause.description);
  else if (OF_DEPLOYMENT.test(cause.code)) findings.warnOfRefusal(cause);
  else findings.refusal(cause);
}
