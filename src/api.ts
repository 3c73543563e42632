// All of the package's root but `application`, of which each kind of runtime has its own.

export type { Application, ApplicationOptions, RunOptions, ScanOptions } from "./application/application.ts";
export {
  ApplicationContextInitialized,
  ApplicationEnvironmentPrepared,
  ApplicationFailed,
  ApplicationPrepared,
  ApplicationReady,
  ApplicationStarted,
  ApplicationStarting,
  ExitCode,
} from "./application/application-events.ts";
export { exitCodeGenerator, exitCodeMapper } from "./application/exit-codes.ts";
export {
  type ContextInitializer,
  type EnvironmentPostProcessor,
  environmentPostProcessor,
  initializer,
} from "./application/hooks.ts";
export { Runner, runner } from "./application/runners.ts";
export {
  allOf,
  anyOf,
  condition,
  not,
  onBean,
  onBinding,
  onEnvironment,
  onMissingBean,
  onMissingPackage,
  onNotWebApplication,
  onPackage,
  onPlatform,
  onProfile,
  onProperty,
  onResource,
  onSingleCandidate,
  onWebApplication,
} from "./autoconfigure/conditions.ts";
export {
  type AutoConfiguration,
  autoConfiguration,
  type Configuration,
  configuration,
  type Source,
  selector,
} from "./autoconfigure/configuration.ts";
export { AutoConfigurationsImported, ConditionsReport } from "./autoconfigure/report.ts";
export type { Condition, ConditionContext, PlatformName, WebApplicationType } from "./beans/condition.ts";
export { type BeanDefinition, bean, type DefinitionOptions } from "./beans/definition.ts";
export {
  all,
  type BeanType,
  type Dependency,
  type Injectable,
  type Injected,
  type Key,
  named,
  optional,
  type Provider,
  provider,
  type Token,
  token,
} from "./beans/keys.ts";
export { beanPostProcessor, factoryPostProcessor } from "./beans/post-processors.ts";
export type { BeanRegistry } from "./beans/registrar.ts";
export {
  ApplicationArguments,
  ApplicationContext,
  BeanFactory,
  Environment,
  Platform,
} from "./context/application-context.ts";
export {
  Availability,
  ContextClosed,
  ContextRefreshed,
  ContextStarted,
  ContextStopped,
  LivenessChanged,
  ReadinessChanged,
} from "./context/context-events.ts";
export {
  type ApplicationEvent,
  EventPublisher,
  type EventType,
  event,
  type ListenerDefinition,
  listener,
} from "./context/events.ts";
export { Introspection } from "./context/introspection.ts";
export { Lifecycle, lifecycle } from "./context/lifecycle.ts";
export { Logger, LogSink, logger, requestIdLogging } from "./context/logger.ts";
export { MessageSource } from "./context/message-source.ts";
export { properties, property } from "./context/properties.ts";
export { Invocation } from "./context/request-scope.ts";
export { Resources } from "./context/resources.ts";
export { StartupRecorder } from "./context/startup-recorder.ts";
export { BootError, type Failure } from "./diagnostics/boot-error.ts";
export { type FailureAnalyzer, failureAnalyzer } from "./diagnostics/failure-analysis.ts";
export type { LogLevel, LogRecord } from "./diagnostics/logging.ts";
export type { Setting } from "./environment/binding/setting.ts";
export { setting } from "./environment/binding/settings.ts";
export type { StandardSchema } from "./environment/binding/validation.ts";
export { type Property, type PropertySource, propertySource } from "./environment/property-source.ts";
