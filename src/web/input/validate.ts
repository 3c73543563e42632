import type { Context, MiddlewareHandler, ValidationTargets } from "hono";
import { validator } from "hono/validator";
import type { SchemaIssue, StandardSchema } from "../../environment/binding/validation.ts";
import { lazily } from "../../support/lazily.ts";
import { Problem } from "../errors/problem.ts";
import { withFacts } from "../routing/handler-facts.ts";
import { DEFAULT_MULTIPART_LIMITS } from "./multipart-limits.ts";

const loadMultipart = lazily(() => import("./multipart.ts"));

export type Target = keyof ValidationTargets;

type TypesOf<S> = S extends { readonly "~standard": { readonly types?: infer Types } } ? NonNullable<Types> : never;
export type OutputOf<S> = S extends StandardSchema<infer Output> ? Output : never;
type InputOf<S> = TypesOf<S> extends { readonly input: infer Input } ? Input : unknown;

/** What a client sends for a field. Outside JSON it is text or a file, whatever the schema makes of it. */
type Sent<T extends Target, Field> = unknown extends Field
  ? ValidationTargets[T][keyof ValidationTargets[T]]
  : [Field] extends [string | Blob | readonly (string | Blob)[] | undefined]
    ? Field
    : string;

type ClientInput<T extends Target, Input> = T extends "json" ? Input : { [K in keyof Input]: Sent<T, Input[K]> };

/** Hono's description of a validator, from which `c.req.valid` and `hc` take their types. */
export interface Validated<T extends Target, S> {
  in: undefined extends InputOf<S>
    ? { [K in T]?: ClientInput<T, InputOf<S>> }
    : { [K in T]: ClientInput<T, InputOf<S>> };
  out: { [K in T]: OutputOf<S> };
}

/** One entry of a failed validation's `errors`. */
export interface FieldError {
  readonly in: Target;
  /** Such as `items[0].name`. Empty where the input as a whole is at fault. */
  readonly field: string;
  readonly message: string;
}

/** A small body can hold many thousands of faults, and the answer should not be the larger of the two. */
const MAX_ERRORS = 100;
const MAX_TEXT = 500;

/**
 * The 400 of a failed validation. Handle it to answer in another shape, or to show a form again.
 *
 * @example
 * exceptionHandler("invalid", { on: ValidationProblem, handle: ({ errors }, c) => c.json({ errors }, 422) });
 */
export class ValidationProblem extends Problem {
  readonly errors: readonly FieldError[];

  constructor(errors: readonly FieldError[]) {
    super(400, { detail: "The request is not valid.", errors });
    this.errors = errors;
  }
}

const MEDIA_TYPES: Partial<Record<Target, { readonly pattern: RegExp; readonly accept: string }>> = {
  json: { pattern: /^application\/([\w.-]+\+)?json\s*(;|$)/i, accept: "application/json" },
  form: {
    pattern: /^(application\/x-www-form-urlencoded|multipart\/form-data)\s*(;|$)/i,
    accept: "application/x-www-form-urlencoded, multipart/form-data",
  },
};

/**
 * Checks a part of the request with a Standard Schema: `param`, `query`, `header`, `cookie`, `json`, or `form`, which
 * includes multipart. It is a Hono validator, so `c.req.valid` and the `hc` client are typed by it.
 *
 * @example
 * new Hono().post("/", validate("json", z.object({ url: z.url() })), (c) => c.json(c.req.valid("json").url));
 */
export function validate<T extends Target, S extends StandardSchema, P extends string = string>(
  target: T,
  schema: S,
  // biome-ignore lint/complexity/noBannedTypes: Hono's own type for an environment that asks for nothing
): MiddlewareHandler<{}, P, Validated<T, S>> {
  const check = async (value: unknown): Promise<object> => {
    const result = await schema["~standard"].validate(value);
    if (!result.issues) return result.value as object;
    throw new ValidationProblem(result.issues.slice(0, MAX_ERRORS).map((issue) => fieldError(target, issue)));
  };
  // Hono's validator reads the text and the forms. Its JSON is skipped: that takes a wrong type for an empty object.
  const viaHono = validator(target as "query", check) as MiddlewareHandler;

  const middleware: MiddlewareHandler = async (c, next) => {
    const hasBody = await checkMediaType(c, target);
    if (target === "form") (await loadMultipart()).limitMultipart(c, DEFAULT_MULTIPART_LIMITS);
    if (target !== "json") return viaHono(c, next);
    c.req.addValidatedData(target, await check(hasBody ? await readJson(c) : undefined));
    return next();
  };
  return withFacts(middleware, { input: { target, schema } });
}

/** Whether there is a body for `target`. Having none is for the schema to judge. */
async function checkMediaType(c: Context, target: Target): Promise<boolean> {
  const expected = MEDIA_TYPES[target];
  const type = c.req.header("Content-Type");
  if (!expected || expected.pattern.test(type ?? "")) return true;
  if (!type && !(await c.req.arrayBuffer()).byteLength) return false;
  const { accept } = expected;
  throw new Problem(
    415,
    { detail: `The body must be ${accept.replace(",", " or")}.` },
    { headers: { Accept: accept } },
  );
}

async function readJson(c: Context): Promise<unknown> {
  const text = await c.req.text();
  try {
    return text ? JSON.parse(text) : undefined;
  } catch (cause) {
    throw new Problem(400, { detail: "The body is not valid JSON." }, { cause });
  }
}

function fieldError(target: Target, { path = [], message }: SchemaIssue): FieldError {
  const field = path
    .map((segment) => (typeof segment === "object" ? segment.key : segment))
    .map((key, position) => (typeof key === "number" ? `[${key}]` : `${position ? "." : ""}${String(key)}`))
    .join("");
  return { in: target, field: field.slice(0, MAX_TEXT), message: message.slice(0, MAX_TEXT) };
}
