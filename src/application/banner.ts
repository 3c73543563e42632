import { BootError } from "../diagnostics/boot-error.ts";
import { MASK, quote } from "../diagnostics/text.ts";
import { resourcePath } from "../environment/config/file-source.ts";
import { resolvePlaceholders } from "../environment/placeholders.ts";
import type { Property } from "../environment/property-source.ts";
import { VERSION } from "../support/version.ts";
import type { Planning } from "./plan/planning.ts";
import type { MainSettings } from "./plan/stored-plan.ts";

/** With the backslash that may escape it, and with up to two more inside one another. */
const PLACEHOLDER = /\\?\$\{(?:[^{}\n]|\{(?:[^{}\n]|\{[^{}\n]*\})*\})*\}/g;

/** Spring's banners often name colours and versions that have no counterpart here. */
const SPRINGS_OWN = /^(Ansi|spring-boot\.|application\.)/;

/** Prints the text of `banner.txt` with its placeholders resolved, or the default. A banner never stops a start. */
export async function printBanner(plan: Planning, settings: MainSettings): Promise<void> {
  const { application, log } = plan.launch;
  const name = settings.name ?? application.name;
  await plan.loadEnvironment();
  const text = readBanner(plan)?.replace(/\r\n?/g, "\n").trimEnd();
  const banner = text === undefined ? `\n  >> edgeboot ${VERSION} :: ${name}\n` : fillIn(text, name, plan);
  if (settings.bannerMode === "console") console.log(banner);
  else for (const line of banner.split("\n")) if (line) log.info(line);
}

function readBanner({ environment, launch: { files, log } }: Planning): string | undefined {
  try {
    const location = environment.get("boot.banner.location");
    const path = resourcePath(location ?? "banner.txt");
    const text = files?.layers.map((layer) => layer.text(path)).findLast((found) => found !== undefined);
    if (location && text === undefined)
      log.warn(`The banner ${quote(location)} is not there. Correct boot.banner.location.`);
    return text;
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    log.warn(`The banner is left out. ${error.description} ${error.action}`);
    return undefined;
  }
}

/** A placeholder that cannot be resolved stays as it was written, as in Spring. */
function fillIn(text: string, name: string, { environment, launch }: Planning): string {
  const known = new Map([
    ["edgeboot.version", VERSION],
    ["boot.application.name", name],
    ["spring.application.name", name],
  ]);
  const lookUp = (key: string): Property | undefined => {
    const property = environment.lookUp(key);
    if (property) return property.secret ? { ...property, value: MASK } : property;
    const value = known.get(key) ?? (SPRINGS_OWN.test(key) ? "" : undefined);
    return value === undefined ? undefined : { key, value, origin: "edgeboot" };
  };
  // Colours first: a drawing's backslash before one is no escape.
  return text.replace(/\$\{Ansi[\w.]+\}/g, "").replace(PLACEHOLDER, (written) => {
    try {
      return resolvePlaceholders({ key: "The banner", value: written, origin: "its file" }, lookUp).value;
    } catch {
      launch.log.warn(`The banner's ${quote(written)} has no value. Set it, or give a default as in \${name:default}.`);
      return written;
    }
  });
}
