import type { StoredPlan } from "../../../application/plan/stored-plan.ts";
import { messageOf } from "../../../diagnostics/boot-error.ts";
import type { Variables } from "../../../environment/variables.ts";
import { envOf } from "../../check/stand-in-bindings.ts";
import type { WranglerConfig } from "../../check/wrangler-config.ts";
import { type CollectedFiles, profilesIn } from "../collect-files.ts";
import type { Inspection } from "../inspect.ts";
import { plannerModules } from "./needed-modules.ts";
import { Obstacle } from "./obstacles.ts";
import type { Plannable } from "./record.ts";
import { recordVariants } from "./secret-variants.ts";

export interface BuildPlans {
  readonly stored: readonly StoredPlan[];
  /** The modules of edgeboot that every foreseen start is likely to import, as paths in its library. */
  readonly modules: readonly string[];
  readonly obstacles: readonly { readonly deployment: string; readonly reason: string }[];
}

/** A way to deploy the application that the build can see. */
export interface ForeseenDeployment {
  readonly name: string;
  readonly variables: Variables;
}

const PROFILE_VARIABLES = ["BOOT_PROFILES_ACTIVE", "SPRING_PROFILES_ACTIVE"];

/** Shorter values turn up in a plan by chance. */
const SHORTEST_SECRET = 6;

/** Plans each Wrangler environment, as it is and with each profile. `checkedProfiles` are those that the check had. */
export async function planDeployments(
  { application, target, valuesRead, isDevelopment }: Inspection,
  files: CollectedFiles,
  environments: readonly WranglerConfig[],
  checkedProfiles: readonly string[] = [],
): Promise<BuildPlans> {
  if (target.readsDisk) {
    const reason = "a server also reads the files beside it";
    return { stored: [], modules: [], obstacles: [{ deployment: target.name, reason }] };
  }
  // A reload waits for each plan, so development gets none for profiles that are not active.
  const foreseen = isDevelopment ? [] : profilesIn(files);
  const profiles = new Set([...foreseen, checkedProfiles.join()].filter(Boolean));
  const deployments = (environments.length > 0 ? environments : [undefined]).flatMap((wrangler) => {
    const variables = envOf(wrangler);
    const place = wrangler?.environment && `environment ${wrangler.environment}`;
    const withProfile = (profile: string): ForeseenDeployment[] =>
      PROFILE_VARIABLES.map((variable) => ({
        name: `profile ${profile}${place ? ` in ${place}` : ""}`,
        variables: { ...variables, [variable]: profile },
      }));
    return [{ name: place || "the default deployment", variables }, ...[...profiles].flatMap(withProfile)];
  });
  const subject = {
    application,
    host: target.host(),
    contents: files.contents,
    hasPrivateDefaults: valuesRead.size > 0,
  };
  return planEach(subject, deployments, valuesRead);
}

/** Deployments that are planned alike share one plan. No plan holds any of `privateValues`. */
export async function planEach(
  subject: Plannable,
  deployments: readonly ForeseenDeployment[],
  privateValues: Iterable<string> = [],
): Promise<BuildPlans> {
  const secrets = [...privateValues].filter(({ length }) => length >= SHORTEST_SECRET);
  const plans = new Map<string, StoredPlan>();
  const obstacles: BuildPlans["obstacles"][number][] = [];
  let common: readonly string[] | undefined;
  for (const { name, variables } of deployments) {
    try {
      for (const { modules, ...plan } of await recordVariants(subject, name, variables)) {
        const decisions = JSON.stringify({ ...plan, deployments: undefined });
        if (secrets.some((secret) => decisions.includes(JSON.stringify(secret).slice(1, -1)))) {
          throw new Obstacle("the plan would hold the value of one of this machine's variables");
        }
        plans.set(decisions, { ...plan, deployments: merged(plans.get(decisions), plan) });
        common = (common ?? modules).filter((module) => modules.includes(module));
      }
    } catch (error) {
      obstacles.push({ deployment: name, reason: reasonOf(error) });
    }
  }
  return { stored: [...plans.values()], modules: common ?? plannerModules(subject.host), obstacles };
}

function merged(known: StoredPlan | undefined, { deployments }: StoredPlan): StoredPlan["deployments"] {
  return [...(known?.deployments ?? []), ...deployments];
}

/** It goes into the bundle, so of an error it has only the code: a description may quote a value. */
function reasonOf(error: unknown): string {
  if (error instanceof Obstacle) return messageOf(error);
  const { code = "an error" } = error as { code?: string };
  return `planning needs more than the build has, and ends in ${code}`;
}

/** What the build says of its plans, in one line. */
export function describePlans({ stored, obstacles }: BuildPlans): string {
  const planned = new Set(stored.flatMap(({ deployments }) => deployments.map(({ name }) => name)));
  const unplanned = obstacles.filter(({ deployment }) => !planned.has(deployment));
  const reasons = [...new Set(unplanned.map(({ reason }) => reason))];
  if (planned.size === 0) return `Not planned ahead, because ${reasons.join(", and ")}.`;
  const exceptions = reasons.map((reason) => {
    const names = new Set(unplanned.flatMap((obstacle) => (obstacle.reason === reason ? obstacle.deployment : [])));
    return `; not for ${[...names].join(", ")}, because ${reason}`;
  });
  return `Planned for ${[...planned].join(", ")}${exceptions.join("")}.`;
}
