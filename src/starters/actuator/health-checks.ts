import { type ApplicationContext, type Availability, BootError } from "../../index.ts";
import { type Health, HealthIndicator } from "./health-indicator.ts";
import type { ActuatorLog } from "./log.ts";
import { entryOf, isChosen, type ManagementSettings, relaxed, type Visibility } from "./settings.ts";

type HealthSettings = ManagementSettings["endpoint"]["health"];
type Check = () => Health | Promise<Health>;

/** Components that are judged together, and how the result is shown. */
export interface HealthGroup {
  readonly members: readonly string[];
  readonly showDetails: Visibility;
  readonly showComponents: Visibility;
  /** Worst first. */
  readonly order: readonly string[];
  readonly httpMapping: Readonly<Record<string, number>>;
}

const ORDER = ["DOWN", "OUT_OF_SERVICE", "UP", "UNKNOWN"];
const HTTP_MAPPING = { DOWN: 503, OUT_OF_SERVICE: 503 };

/** The health components and their groups. */
export interface HealthChecks {
  readonly all: HealthGroup;
  readonly groups: ReadonlyMap<string, HealthGroup>;
  run(component: string): Promise<Health>;
}

/** It throws if a group names a component that there is not. No indicator is created until it is asked. */
export function createHealthChecks(
  context: ApplicationContext,
  availability: Availability,
  management: ManagementSettings,
  log: ActuatorLog,
): HealthChecks {
  const settings = management.endpoint.health;
  const checks = new Map<string, Check>();
  for (const definition of context.definitions(HealthIndicator)) {
    const check = async () => ((await context.get(definition)) as HealthIndicator).check();
    checks.set(definition.name.replace(/(?<=.)HealthIndicator$/, ""), check);
  }
  const declared: Record<string, Partial<HealthSettings["group"][string]>> = { ...settings.group };
  if (settings.probes.enabled) {
    checks.set("livenessState", () => ({ status: availability.liveness === "CORRECT" ? "UP" : "DOWN" }));
    checks.set("readinessState", () => ({
      status: availability.readiness === "ACCEPTING_TRAFFIC" ? "UP" : "OUT_OF_SERVICE",
    }));
    for (const probe of ["liveness", "readiness"]) {
      declared[probe] = { ...declared[probe], include: declared[probe]?.include ?? [`${probe}State`] };
    }
  }
  const known = [...checks.keys()].sort();
  // The probes' own states are no indicators that `defaults` could turn off.
  const isOnByDefault = (name: string): boolean =>
    /^(live|readi)nessState$/.test(name) || (management.health.defaults?.enabled ?? true);
  const enabled = known.filter((name) => entryOf(management.health, name)?.enabled ?? isOnByDefault(name));

  const groupOf = (own: (typeof declared)[string]): HealthGroup => {
    const showDetails = own.showDetails ?? settings.showDetails ?? "never";
    return {
      members: enabled.filter((name) => isChosen(name, { include: own.include ?? ["*"], exclude: own.exclude ?? [] })),
      showDetails,
      showComponents: own.showComponents ?? settings.showComponents ?? showDetails,
      order: own.status?.order ?? settings.status.order ?? ORDER,
      httpMapping: own.status?.httpMapping ?? settings.status.httpMapping ?? HTTP_MAPPING,
    };
  };
  const groups = new Map<string, HealthGroup>();
  for (const [name, own] of Object.entries(declared).sort(([a], [b]) => (a < b ? -1 : 1))) {
    checkMembers(name, own.include ?? [], known);
    groups.set(name, groupOf(own));
  }

  /** Never rejects, and never takes longer than the timeout. */
  async function run(name: string): Promise<Health> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const overdue = new Promise<never>((_, reject) => {
      const giveUp = (): void => reject(new Error(`No answer within ${settings.timeout} ms`));
      timer = setTimeout(giveUp, Math.min(settings.timeout, 2 ** 31 - 1));
    });
    try {
      const health = await Promise.race([checks.get(name)?.(), overdue]);
      if (typeof health?.status !== "string")
        throw new TypeError('A check has to give a status, as in { status: "UP" }');
      return { status: health.status, details: health.details };
    } catch (error) {
      await log.warn("A health check failed", { indicator: name, error });
      return { status: "DOWN", details: { error: String(error) } };
    } finally {
      clearTimeout(timer);
    }
  }

  return { all: groupOf({}), groups, run };
}

function checkMembers(group: string, members: readonly string[], known: readonly string[]): void {
  const stranger = members.find((member) => member !== "*" && !known.some((name) => relaxed(name) === relaxed(member)));
  if (stranger === undefined) return;
  throw new BootError({
    code: "EB_MANAGEMENT_INVALID",
    description: `Health group ${JSON.stringify(group)} includes ${JSON.stringify(stranger)}, but no indicator has that name.`,
    action: `Set management.endpoint.health.group.${group}.include to some of: ${known.join(", ")}.`,
  });
}
