import { messageOf } from "../../src/diagnostics/boot-error.ts";
import type { FailureAnalyzer } from "../../src/diagnostics/failure-analysis.ts";

/** Explains the two errors by which Workers enforces what belongs to a request. */
export const workersHints: FailureAnalyzer = {
  name: "workersHints",
  analyze(error) {
    const message = messageOf(error);
    if (message.includes("I/O on behalf of a different")) {
      return {
        code: "EB_CROSS_REQUEST_IO",
        description:
          "A socket, stream or stub that one request made was used by another, most likely through a singleton.",
        action: 'Give the bean that holds it scope: "request", and inject it with provider(key).',
      };
    }
    if (!message.includes("within global scope")) return undefined;
    return {
      code: "EB_GLOBAL_SCOPE",
      description: "Workers allows no I/O, timer, random value or Response while modules load.",
      action: "Move that code into a bean's create, and export workers(app) instead of calling app.run().",
    };
  },
};
