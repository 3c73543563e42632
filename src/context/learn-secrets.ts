import type { Masker } from "../diagnostics/masker.ts";
import type { BoundSetting } from "../environment/binding/setting.ts";
import { findSecrets } from "../environment/secrets.ts";
import type { Context } from "./context.ts";

/** The sources that each masker has been taught from. */
const taught = new WeakMap<Masker, unknown>();

/**
 * Teaches the log the secrets that no setting has bound, such as a variable that code reads by itself. That takes the
 * environment, so it is done only before a failure is reported.
 */
export async function learnAllSecrets(context: Context): Promise<void> {
  const { plan, logging } = context.options;
  try {
    await plan.loadEnvironment();
  } catch {
    // A deployment that lacks that module must still report its failure.
    return;
  }
  const { environment } = context;
  if (taught.get(logging.masker) === environment.sources) return;
  taught.set(logging.masker, environment.sources);
  logging.masker.learn(findSecrets(environment, settingsOf(context)).sought);
}

/** A parent's properties are visible in its child, so its settings say what is secret there too. */
export function settingsOf(context: Context | undefined): BoundSetting[] {
  return context ? [...context.definitions().flatMap(({ binds }) => binds ?? []), ...settingsOf(context.parent)] : [];
}
