import type { Source } from "../../../index.ts";
import { mysqlDataSource, postgresDataSource } from "./server/definitions.ts";
import { sqliteDataSource } from "./sqlite/definition.ts";

export const drivers: readonly Source[] = [postgresDataSource, mysqlDataSource, sqliteDataSource];
