// The application of sample-application.js with the usual starters.
import { bean, properties, setting } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { cache, namedCache } from "edgeboot/cache";
import { consumer, messaging, sender } from "edgeboot/messaging";
import { scheduled } from "edgeboot/scheduling";
import { database, sql } from "edgeboot/sql";
import { plain } from "./sample-application.js";

const vault = properties("vault", { apiKey: setting.secret() });

export const withStarters = plain.with({
  beans: [
    bean("orders", { inject: [database(), namedCache("orders"), sender("orders"), vault], create: () => ({}) }),
    consumer("shipper", { queue: "orders", handle() {} }),
    scheduled("purge", { cron: "0 4 * * *", run() {} }),
  ],
  starters: [actuator, sql, cache, messaging],
});
