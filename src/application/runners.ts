import { type BeanDefinition, type DefinitionOptions, roleBean } from "../beans/definition.ts";
import { type Injectable, type Injected, token } from "../beans/keys.ts";
import type { ApplicationArguments } from "../context/application-context.ts";

export interface Runner {
  run(args: ApplicationArguments): unknown;
}

export const Runner = token<Runner>("runner");

export interface RunnerOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  readonly run: (args: ApplicationArguments, ...beans: Injected<I>) => unknown;
}

/**
 * Runs once the context is refreshed and before the application is ready, in a request scope of its own.
 *
 * @example
 * runner("import", { inject: [links], run: (args, links) => links.importAll(args.nonOptions) });
 */
export function runner<const I extends readonly Injectable[] = []>(
  name: string,
  options: RunnerOptions<I>,
): BeanDefinition<Runner> {
  return roleBean(Runner, name, options, (beans) => ({ run: (args) => options.run(args, ...(beans as Injected<I>)) }));
}
