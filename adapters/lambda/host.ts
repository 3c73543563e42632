import type { Host } from "../../src/application/host.ts";
import type { Context } from "../../src/context/context.ts";
import { settingsBean } from "../../src/context/properties.ts";
import { boolean } from "../../src/environment/binding/scalars.ts";
import { web } from "../../src/web/dispatcher.ts";
import { createFetchHandler, reactiveWeb } from "../../src/web/fetch-handler.ts";
import { type Shortcuts, STAND_DOWN } from "./stand-ins/shortcuts.ts";

const usesStandIns = settingsBean<boolean>({ key: "boot.lambda.stand-ins", setting: boolean(true), partial: true });

export const lambdaHost: Host = {
  name: "lambda",
  logFormat: "json",
  deduceType: () => "reactive",
  onRefresh: { reactive: onRefresh },
  starters: [web, reactiveWeb],
  optionalStarters: async () => (await import("./web-features.ts")).LAMBDA_FEATURES,
  beans: [usesStandIns],
};

async function onRefresh(context: Context): Promise<void> {
  if (!(await context.get(usesStandIns))) (Response as Shortcuts)[STAND_DOWN]?.();
  return createFetchHandler(context);
}
