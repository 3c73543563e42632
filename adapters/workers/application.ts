import { type Application, type ApplicationOptions, createApplication } from "../../src/application/application.ts";
import { workersHints } from "./hints.ts";

/** On workerd, a failed `app.run()` gets the same hints as a Worker's start. */
export function application(options: ApplicationOptions): Application {
  return createApplication(options, () => ({
    name: "workers",
    logFormat: "text",
    deduceType: () => "none",
    analyzers: [workersHints],
  }));
}
