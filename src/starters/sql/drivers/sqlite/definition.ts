import {
  ApplicationContext,
  anyOf,
  bean,
  condition,
  logger,
  not,
  onMissingBean,
  onPlatform,
  provider,
} from "../../../../index.ts";
import { DataSource } from "../../data-source.ts";
import { dataSourceSettings, onUrl, plainUrl } from "../settings.ts";

/** A server bundle can run on Lambda too, as a web function or in a container. */
const onLastingDisk = condition("onLastingDisk", {
  inputs: [],
  evaluate({ platform: { name, env } }) {
    const matched = name !== "lambda" && !env.AWS_LAMBDA_FUNCTION_NAME;
    return { matched, reason: matched ? "the disk outlasts the process" : "a file on Lambda's disk would vanish" };
  },
});

export const sqliteDataSource = bean("sqliteDataSource", {
  provides: [DataSource],
  conditions: [
    onMissingBean(DataSource),
    not(onPlatform("workers")),
    anyOf(onUrl("sqlite"), onLastingDisk),
    onUrl("sqlite", "none"),
  ],
  inject: [dataSourceSettings, provider(ApplicationContext), logger("edgeboot.sql")],
  async create(settings, context, log) {
    const { url } = settings;
    const path = url
      ? plainUrl(url).replace(/^sqlite:(\/\/)?/i, "")
      : `.data/${(await context.get()).name.replace(/[^\w.-]/g, "_")}.sqlite`;
    const source = await (await import("./open.ts")).openSqlite(path, settings);
    if (!url) log.info(`boot.datasource.url is not set, so the database is the SQLite file ${source.location}`);
    return source;
  },
});
