import { MASK } from "../diagnostics/text.ts";
import type { AppFiles } from "../environment/config/app-files.ts";
import { normalizePath } from "../environment/config/file-source.ts";
import type { StandardEnvironment } from "../environment/environment.ts";
import { resolvePlaceholders } from "../environment/placeholders.ts";
import { VERSION } from "../support/version.ts";
import type { Planning } from "./plan/planning.ts";
import type { MainSettings } from "./plan/stored-plan.ts";

/** Prints the text of `banner.txt` with its placeholders resolved, or the default. */
export async function printBanner(plan: Planning, settings: MainSettings): Promise<void> {
  const { application, files, log } = plan.launch;
  const name = settings.name ?? application.name;
  await plan.loadEnvironment();
  const banner = customBanner(name, plan.environment, files) ?? `\n  >> edgeboot ${VERSION} :: ${name}\n`;
  if (settings.bannerMode === "console") console.log(banner);
  else for (const line of banner.split(/\r?\n/)) if (line) log.info(line);
}

function customBanner(name: string, environment: StandardEnvironment, files?: AppFiles): string | undefined {
  const location = environment.get("boot.banner.location") ?? "banner.txt";
  const origin = normalizePath(location.replace(/^(classpath:\/?|file:)/, ""));
  const text = files?.layers.map((layer) => layer.text(origin)).findLast((found) => found !== undefined);
  if (text === undefined) return undefined;
  const known = new Map([
    ["edgeboot.version", VERSION],
    ["boot.application.name", name],
  ]);
  return resolvePlaceholders({ key: "The banner", value: text.trimEnd(), origin }, (key) => {
    const property = environment.lookUp(key);
    // Spring's banners often name colours and versions that have no counterpart here.
    const value = known.get(key) ?? (/^(Ansi|spring-boot\.|application\.)/.test(key) ? "" : undefined);
    if (property) return property.secret ? { ...property, value: MASK } : property;
    return value === undefined ? undefined : { key, value, origin };
  }).value;
}
