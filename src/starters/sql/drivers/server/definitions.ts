import { type BeanDefinition, bean, logger, not, onMissingBean, onPackage, onPlatform } from "../../../../index.ts";
import { DataSource } from "../../data-source.ts";
import { dataSourceSettings, onUrl } from "../settings.ts";

const POOL_SIZE = 10;

/** One pool for the life of the process. */
function pooledDataSource(engine: "postgres" | "mysql", driver: string): BeanDefinition<DataSource> {
  return bean(`${engine}DataSource`, {
    provides: [DataSource],
    conditions: [onMissingBean(DataSource), not(onPlatform("workers")), onUrl(engine), onPackage(driver)],
    inject: [dataSourceSettings, logger("edgeboot.sql")],
    async create(settings, log) {
      const connector = await (await import("./connector.ts")).loadConnector(settings, log);
      const pool = connector.createPool(settings.poolSize ?? POOL_SIZE);
      return { ...connector.dataSource(() => pool.acquire()), close: () => pool.end() };
    },
  });
}

export const postgresDataSource = pooledDataSource("postgres", "pg");
export const mysqlDataSource = pooledDataSource("mysql", "mysql2");
