import type { ValidationTargets } from "hono";
import type { StandardSchema } from "../../environment/binding/validation.ts";

/** A part of the request, and the schema that it is checked against. */
export interface ValidatedInput {
  readonly target: keyof ValidationTargets;
  readonly schema: StandardSchema;
}

/** What a handler or a middleware tells the mappings about itself. */
export interface HandlerFacts {
  readonly input?: ValidatedInput;
  readonly status?: number;
}

const FACTS = Symbol.for("edgeboot.handlerFacts");

export function withFacts<Handler extends object>(handler: Handler, facts: HandlerFacts): Handler {
  return Object.assign(handler, { [FACTS]: facts });
}

export function factsOf(handler: object): HandlerFacts {
  return (handler as { [FACTS]?: HandlerFacts })[FACTS] ?? {};
}
