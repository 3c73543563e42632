import { drivers } from "#drivers/security";
import { autoConfiguration } from "../../../index.ts";
import { configuredType } from "./choice.ts";
import { memoryRateLimitStore, noRateLimitStore } from "./local-stores.ts";

export const rateLimiting = autoConfiguration("rateLimiting", {
  // With its key among the beans, the schema of application.yml has it on every platform.
  beans: [...drivers, configuredType, memoryRateLimitStore, noRateLimitStore],
});
