export { Allow } from "./allow.ts";
export { Component, Configuration, Repository, Service } from "./classes.ts";
export { Consumer } from "./consumer.ts";
export { Controller } from "./controller.ts";
export { ExceptionHandler } from "./exception-handler.ts";
export { Bean, Conditional, EventListener, PostConstruct, PreDestroy } from "./methods.ts";
export {
  Delete,
  Get,
  type MappedContext,
  type MappedInput,
  Patch,
  Post,
  Put,
  requestMapping,
} from "./request-mappings.ts";
export { Scheduled } from "./scheduled.ts";
