import { transform } from "esbuild";
import { isDefinition } from "../../beans/definition.ts";
import { FactoryPostProcessor } from "../../beans/post-processors.ts";
import { beanNameOf } from "../../decorators/classes.ts";
import { printable } from "../../diagnostics/text.ts";
import type { Inspection } from "../build/inspect.ts";
import { displayPath, readText } from "../project.ts";
import type { Findings } from "./findings.ts";

/** Definitions that nothing injects, so that leaving one out causes no error. A missing filter may be a missing lock. */
const ROLES =
  "routes|filter|interceptor|exceptionHandler|managementGuard|accessRules|authenticator|rateLimit|runner|listener|lifecycle|scheduled|consumer|workerHandler|lambdaHandler|healthIndicator|endpoint|configuration";

const CALL = new RegExp(`(?<![\\w$.])(${ROLES})\\(\\s*"([^"]+)",\\s*\\{`, "g");

const DECORATED_CLASS = /@(?:Controller|Configuration|Component|Service|Repository)\((.*?)\bclass (\w+)/gs;

/** Warns of what a scanned module defines and does not export. */
export async function checkUnregistered(
  { application, declared, scanSources }: Inspection,
  findings: Findings,
): Promise<void> {
  const { initializers = [], listeners = [] } = application;
  const registersByHand = declared.some(
    (source) =>
      isDefinition(source) && source.provides?.includes(FactoryPostProcessor) && application.scanned?.includes(source),
  );
  if (initializers.length || registersByHand) return;
  // Some kinds add their own word to the name.
  const names = [...declared, ...listeners].flatMap(({ name }) => [
    name,
    name.replace(/(HealthIndicator|Endpoint|Guard|RateLimit)$/, ""),
  ]);
  const codes = await Promise.all(scanSources.map(codeOf));
  for (const [index, path] of scanSources.entries()) {
    for (const { kind, name } of definedIn(codes[index] as string)) {
      if (names.includes(name)) continue;
      const action = "Export it by itself, or list it in the application's beans.";
      findings.warn(printable(`${displayPath(path)} defines ${kind} "${name}", which is never registered. ${action}`));
    }
  }
}

function definedIn(code: string): { readonly kind: string; readonly name: string }[] {
  const calls = [...code.matchAll(CALL)].map(([, kind = "", name = ""]) => ({ kind, name }));
  const classes = [...code.matchAll(DECORATED_CLASS)].flatMap(([, options = "", className = ""]) => {
    // A name that is computed cannot be told from here.
    const name = /\bname\b/.test(options) ? /\bname: "([^"]+)"/.exec(options)?.[1] : beanNameOf(className);
    return name ? { kind: "the class bean", name } : [];
  });
  return [...calls, ...classes];
}

/** Without comments, and with one kind of quotes. */
async function codeOf(path: string): Promise<string> {
  const text = readText(path);
  try {
    return /["']edgeboot["'/]/.test(text)
      ? (await transform(text, { loader: path.endsWith("x") ? "tsx" : "ts", charset: "utf8" })).code
      : "";
  } catch {
    // The build reports that, if the module is part of the application.
    return "";
  }
}
