import { missingPackage } from "../server/server.ts";

/** Takes the place of server.ts in the bundle of a project that does not depend on `mysql2`. */
export async function loadServer(): Promise<never> {
  throw missingPackage("mysql2");
}
