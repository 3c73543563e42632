import type { Environment } from "../environment/environment.ts";
import { type BeanDefinition, type DefinitionOptions, roleBean } from "./definition.ts";
import { type Injectable, type Injected, token } from "./keys.ts";
import type { BeanRegistry } from "./registrar.ts";

/** Each hook may return another object to use in the bean's place. */
export interface BeanPostProcessor {
  before?(bean: unknown, definition: BeanDefinition): unknown;
  after?(bean: unknown, definition: BeanDefinition): unknown;
}

export interface FactoryPostProcessor {
  process(registry: BeanRegistry, environment: Environment): unknown;
}

export const BeanPostProcessor = token<BeanPostProcessor>("beanPostProcessor");
export const FactoryPostProcessor = token<FactoryPostProcessor>("factoryPostProcessor");

export interface BeanPostProcessorOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** Runs before the bean's `init`. */
  readonly before?: (bean: unknown, definition: BeanDefinition, ...beans: Injected<I>) => unknown;
  /** Runs after the bean's `init`. */
  readonly after?: (bean: unknown, definition: BeanDefinition, ...beans: Injected<I>) => unknown;
}

/**
 * Sees every bean that is created after it, and may wrap it by returning the wrapper.
 *
 * @example
 * beanPostProcessor("tracing", { after: (bean) => (bean instanceof Repository ? traced(bean) : bean) });
 */
export function beanPostProcessor<const I extends readonly Injectable[] = []>(
  name: string,
  options: BeanPostProcessorOptions<I>,
): BeanDefinition<BeanPostProcessor> {
  return roleBean(BeanPostProcessor, name, options, (beans) => ({
    before: (bean, definition) => options.before?.(bean, definition, ...(beans as Injected<I>)),
    after: (bean, definition) => options.after?.(bean, definition, ...(beans as Injected<I>)),
  }));
}

/**
 * Adds, changes or removes definitions, after the auto-configurations and before any bean exists.
 *
 * @example
 * factoryPostProcessor("lazyReports", { process: (registry) => registry.update(Report, { lazy: true }) });
 */
export function factoryPostProcessor(
  name: string,
  options: Pick<DefinitionOptions, "order" | "conditions"> & FactoryPostProcessor,
): BeanDefinition<FactoryPostProcessor> {
  return roleBean(FactoryPostProcessor, name, options, () => options);
}
