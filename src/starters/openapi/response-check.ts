import type { Context, MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { Logger } from "../../index.ts";
import type { Mapping, Mappings } from "../../web/index.ts";
import { operationOf, responseOptionsOf, type Schema } from "./operation.ts";
import type { Schemas } from "./schemas.ts";
import { unnamedFields } from "./unnamed-fields.ts";

interface Issue {
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

const PATIENCE = 50;
const MOST_CHUNKS = 1000;

/** Warns, once, of each way in which a route's responses differ from what it declares. It names fields, never values. */
export function checkingResponses(mappings: Mappings, schemas: Schemas, log: Logger): MiddlewareHandler {
  const warned = new Set<string>();
  let routes: Mapping[] | undefined;
  return async (c, next) => {
    await next();
    routes ??= await mappings.routes();
    const mapping = c.error ? undefined : answering(routes, c);
    for (const fault of mapping ? await faultsOf(mapping, c.res, schemas) : []) {
      const warning = `${mapping?.method} ${mapping?.path} answered ${c.res.status}${fault}.`;
      if (!warned.has(warning)) log.warn(warning);
      warned.add(warning);
    }
  };
}

function answering(routes: readonly Mapping[], c: Context): Mapping | undefined {
  for (const { method, path } of matchedRoutes(c)) {
    const mapping = routes.find((each) => each.method === method && each.path === path);
    if (mapping) return mapping;
  }
  return undefined;
}

async function faultsOf(mapping: Mapping, response: Response, schemas: Schemas): Promise<string[]> {
  const { responses = {} } = operationOf(mapping);
  const declared = responses[response.status];
  if (declared === undefined) {
    const successes = Object.keys(responses).filter((status) => Number(status) < 300);
    return response.ok && successes.length > 0 ? [`, and declares only ${successes.join(", ")}`] : [];
  }
  const { schema } = responseOptionsOf(declared);
  const isJson = /^application\/([\w.-]+\+)?json\b/i.test(response.headers.get("Content-Type") ?? "");
  const body = schema && isJson ? await bodyOf(response) : undefined;
  if (!schema || body === undefined) return [];

  const documented = schemas.convert(schema, "output", `${mapping.method} ${mapping.path}`);
  const { issues = [], value } = (await validate(schema, body)) as { issues?: readonly Issue[]; value?: unknown };
  // Without a JSON Schema, what validating drops tells what the schema does not name.
  const unnamed = unnamedFields(body, Object.keys(documented).length > 0 ? documented : outlineOf(value), schemas);
  // A schema that transforms describes what is sent by its output, which it need not accept as input.
  const refused = transforms(schema, documented, schemas) ? [] : issues.filter((issue) => !isAboutDate(issue, body));
  return [
    ...unnamed.map((field) => ` with the field ${field}, which its schema does not name`),
    ...refused.map((issue) => ` with a body that its schema refuses at ${fieldOf(issue)}`),
  ];
}

/** Nothing for a body that is still streaming after a moment, which waiting for would hold back. */
async function bodyOf(response: Response): Promise<unknown> {
  const reader = response.clone().body?.getReader();
  if (!reader) return undefined;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), PATIENCE);
  });
  try {
    while (chunks.length < MOST_CHUNKS) {
      const read = await Promise.race([reader.read(), late]);
      if (!read) break;
      if (read.done) return JSON.parse(await new Blob(chunks).text());
      chunks.push(read.value);
    }
  } catch {
    // A broken body is for the client to meet.
  } finally {
    clearTimeout(timer);
    reader.cancel().catch(() => {});
  }
  return undefined;
}

function transforms(schema: Schema, output: object, schemas: Schemas): boolean {
  const types = (json: object): string => String(JSON.stringify(json).match(/"type":"\w+"/g));
  return types(output) !== types(schemas.convert(schema, "input", ""));
}

async function validate(schema: Schema, body: unknown): Promise<object> {
  try {
    return await schema["~standard"].validate(body);
  } catch {
    return {};
  }
}

function outlineOf(value: unknown): Record<string, unknown> {
  if (Array.isArray(value)) return { prefixItems: value.map(outlineOf) };
  if (typeof value !== "object" || value === null) return {};
  return { properties: Object.fromEntries(Object.entries(value).map(([name, each]) => [name, outlineOf(each)])) };
}

function keysOf({ path = [] }: Issue): PropertyKey[] {
  return path.map((segment) => (typeof segment === "object" ? segment.key : segment));
}

/** JSON has made text of a `Date`, which the schema of one then refuses. */
function isAboutDate(issue: Issue, body: unknown): boolean {
  const value = keysOf(issue).reduce((holder, key) => Object(holder)[key], body);
  return typeof value === "string" && new Date(value).toJSON() === value;
}

function fieldOf(issue: Issue): string {
  const field = keysOf(issue)
    .map((key) => (typeof key === "number" ? "[]" : `.${String(key)}`))
    .join("");
  return field.replace(/^\./, "") || "the top";
}
