export { readTokenFile } from "./servers.ts";
