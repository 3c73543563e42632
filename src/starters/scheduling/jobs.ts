import { type BeanDefinition, BootError, type Environment, setting, token } from "../../index.ts";
import { type Cron, parseCron } from "./cron.ts";

export const JOB = token<() => unknown>("scheduledJob");

export interface Job {
  readonly name: string;
  /** As it was written, with its placeholders resolved. */
  readonly expression: string;
  /** Absent for UTC. */
  readonly zone?: string;
  /** Absent if the job is switched off. */
  readonly cron?: Cron;
}

/** The jobs among the definitions of a registry or a context. */
export function findJobs(
  source: { definitions(key: typeof JOB): readonly BeanDefinition[] },
  environment: Environment,
): Job[] {
  const enabled = environment.bind("boot.scheduling.enabled", setting.boolean(true));
  return source.definitions(JOB).map((definition) => {
    const { name, cron, zone } = definition as BeanDefinition & { cron?: unknown; zone?: unknown };
    if (typeof cron !== "string") throw invalid(name, "no cron", 'Give it one, such as cron: "0 4 * * *".');
    const expression = environment.resolve(cron).trim();
    const parsed = expression === "-" ? undefined : parseCron(expression, name);
    const zoneText = environment.resolve(String(zone ?? "")).trim();
    return {
      name,
      expression,
      zone: zoneText ? parseZone(zoneText, name) : undefined,
      cron: enabled ? parsed : undefined,
    };
  });
}

function parseZone(text: string, job: string): string | undefined {
  try {
    const { timeZone } = new Intl.DateTimeFormat("en", { timeZone: text }).resolvedOptions();
    if (/^(Etc\/)?(UTC|GMT)$/.test(timeZone)) return undefined;
    // Some runtimes take an offset too, and EventBridge does not.
    if (/^[A-Z]/.test(timeZone)) return timeZone.toLowerCase() === text.toLowerCase() ? timeZone : text;
  } catch {
    // Reported below.
  }
  throw invalid(job, `the unknown zone ${JSON.stringify(text)}`, 'Give an IANA name, such as "Europe/Berlin".');
}

function invalid(job: string, what: string, action: string): BootError {
  return new BootError({ code: "EB_CRON_INVALID", description: `Job ${JSON.stringify(job)} has ${what}.`, action });
}

/** For a schedule that is sound, and that this platform cannot keep. */
export function unsupported({ name, expression, zone }: Job, problem: string, action: string): BootError {
  const description = `The cron of job "${name}" is "${expression}"${zone ? ` in ${zone}` : ""}, and ${problem}.`;
  return new BootError({ code: "EB_CRON_UNSUPPORTED", description, action, facts: { job: name } });
}
