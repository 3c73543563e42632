// The package's root on workerd.

export * from "../../src/api.ts";
export { application } from "./application.ts";
