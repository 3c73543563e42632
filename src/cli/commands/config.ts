import { resolve } from "node:path";
import process from "node:process";
import { filesOnDisk } from "../../../adapters/process/disk-files.ts";
import { systemProperties } from "../../../adapters/process/system-properties.ts";
import type { ApplicationOptions } from "../../application/application.ts";
import { isConfiguration } from "../../autoconfigure/configuration.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import { isDefinition } from "../../beans/definition.ts";
import { messageOf } from "../../diagnostics/boot-error.ts";
import { Logging } from "../../diagnostics/logging.ts";
import { printable } from "../../diagnostics/text.ts";
import { parseArguments } from "../../environment/arguments.ts";
import type { BoundSetting } from "../../environment/binding/setting.ts";
import { readLocation, resolveConfigFiles } from "../../environment/config/resolver.ts";
import { canonicalPath } from "../../environment/names.ts";
import type { PropertySource } from "../../environment/property-source.ts";
import { findSecrets } from "../../environment/secrets.ts";
import { createEnvironment } from "../../environment/standard-sources.ts";
import { command } from "../command.ts";
import { configuredKeys, type Explanation, explain } from "../config/explain.ts";
import { findProject, PROJECT_FLAGS, type ProjectOptions } from "../project.ts";
import { paint, printWarning } from "../terminal.ts";

export default command({
  summary: "Show configuration values, where each came from and what it overrides",
  operands: "[KEY...]",
  takesAppArguments: true,
  flags: {
    json: { help: "Print JSON" },
    "show-secrets": { help: "Do not mask secrets" },
    ...PROJECT_FLAGS,
  },
  async run({ flags, operands, appArguments }) {
    const { application, bound = [], declaredSources = [] } = await readApplication(flags);
    const logging = new Logging("text");
    logging.divert(({ message }) => printWarning(printable(message)));
    const environment = createEnvironment(parseArguments(appArguments), process.env, application?.defaultProperties);
    environment.systemProperty = systemProperties(resolve(flags.root ?? "."));
    const files = filesOnDisk(resolve(flags.root ?? "."));
    environment.applicationName = application?.name;
    const options = { files, variables: process.env, log: logging.logger("edgeboot") };
    await resolveConfigFiles(environment, application?.additionalProfiles ?? [], options);
    for (const source of declaredSources) {
      const loaded = typeof source === "string" ? await readLocation(source, "a configuration", options) : [source];
      for (const each of loaded) environment.addSource(each, { above: "declared" });
    }

    const listing = !operands.length;
    const secrets = flags["show-secrets"] ? undefined : findSecrets(environment, bound);
    const explained = (listing ? configuredKeys(environment) : operands).map((key) => {
      const anySpelling = listing ? canonicalPath(key) : undefined;
      return [key, explain(environment, key, anySpelling, { secrets, lenient: listing })] as const;
    });
    console.log((flags.json ? asJson : asText)(environment.activeProfiles, explained));
    return 0;
  },
});

/** An application tells which keys are secret, and has defaults, profiles and sources of its own. */
interface FromApplication {
  readonly application: ApplicationOptions;
  readonly bound: readonly BoundSetting[];
  readonly declaredSources: readonly (PropertySource | string)[];
}

async function readApplication(options: ProjectOptions): Promise<Partial<FromApplication>> {
  const project = findProject(options);
  if (!project) return {};
  try {
    const [{ inspect }, { targetNamed }] = await Promise.all([
      import("../build/inspect.ts"),
      import("../targets/index.ts"),
    ]);
    const { application, declared } = await inspect(project, targetNamed("workers"));
    // Conditions are not evaluated here, so only what is certain counts.
    const configurations = declared.filter(isConfiguration);
    const conditional = declaredBy(configurations.filter(({ conditions }) => conditions?.length));
    const certain = configurations.filter((configuration) => !conditional.includes(configuration));
    return {
      application,
      bound: declared.filter(isDefinition).flatMap(({ binds }) => binds ?? []),
      declaredSources: certain.flatMap(({ propertySources = [] }) => propertySources),
    };
  } catch (error) {
    const reason = printable(messageOf(error).split("\n")[0] ?? "");
    printWarning(`The application could not be read, so secrets are known by their names alone: ${reason}`);
    return {};
  }
}

type Explained = readonly (readonly [string, Explanation | undefined])[];

function asJson(activeProfiles: readonly string[], explained: Explained): string {
  const properties = explained.map(([key, found]) => [
    key,
    found ? { value: found.value, origin: found.origin } : null,
  ]);
  return JSON.stringify({ activeProfiles, properties: Object.fromEntries(properties) }, null, 2);
}

function asText(activeProfiles: readonly string[], explained: Explained): string {
  const blocks = explained.map(([key, found]) => {
    const name = paint("bold", printable(key));
    if (!found) return `${name} is not set`;
    const notes = [
      `from ${found.origin}`,
      ...(found.unresolved ? [`needs ${found.unresolved}, which is not set`] : []),
      ...found.overrides.map(({ value, origin }) => `overrides ${JSON.stringify(value)} from ${origin}`),
    ];
    return [`${name} = ${printable(found.value)}`, ...notes.map((note) => paint("dim", `  ${printable(note)}`))].join(
      "\n",
    );
  });
  return [`Active profiles: ${printable(activeProfiles.join(", ")) || "none"}`, "", ...blocks].join("\n");
}
