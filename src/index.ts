export * from "./api.ts";
export { application } from "./application/application.ts";
