export { drivers } from "./servers.ts";
