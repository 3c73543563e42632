import type { Mapping } from "../../web/index.ts";
import { type OperationOptions, operationOf, type ResponseOptions, responseOptionsOf } from "./operation.ts";
import { defaultOperationId, type PathTemplate, templatesOf } from "./paths.ts";
import type { JsonSchema, Schemas } from "./schemas.ts";
import type { SecurityDescription } from "./security.ts";

/** An OpenAPI 3.1 document, as JSON. */
export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; [field: string]: unknown };
  servers: { url: string; description?: string }[];
  paths: Record<string, Record<string, Record<string, unknown>>>;
  components: Record<string, Record<string, unknown>>;
  [field: string]: unknown;
}

const METHODS = ["get", "put", "post", "delete", "options", "patch", "trace"];

const text = { type: "string" };
const PROBLEM = {
  type: "object",
  description: "RFC 9457 problem details.",
  properties: {
    type: text,
    title: text,
    status: { type: "integer" },
    detail: text,
    instance: text,
    requestId: text,
    errors: { type: "array", items: { type: "object", properties: { in: text, field: text, message: text } } },
  },
  required: ["status"],
};
const PROBLEM_CONTENT = { "application/problem+json": { schema: { $ref: "#/components/schemas/Problem" } } };
const LIMITED: OperationOptions["responses"] = { 429: "There were too many attempts." };

/** The paths of `mappings` lie below `base`, which the document names as its server. */
export function buildDocument(
  info: OpenApiDocument["info"],
  base: string,
  mappings: readonly Mapping[],
  limited: ReadonlySet<Mapping>,
  schemas: Schemas,
  security?: SecurityDescription,
): OpenApiDocument {
  const paths: OpenApiDocument["paths"] = {};
  const spellings = new Map<string, PathTemplate>();
  const ids = new Set<string>();
  for (const mapping of mappings) {
    const method = mapping.method.toLowerCase();
    const { access, ...guarded } = security?.of(mapping) ?? {};
    const stated = operationOf(mapping);
    const refusals = limited.has(mapping) ? { ...guarded.responses, ...LIMITED } : guarded.responses;
    const options = { ...guarded, ...stated, responses: { ...refusals, ...stated.responses } };
    if (options.hidden || !METHODS.includes(method)) continue;
    for (const own of templatesOf(mapping.path.slice(base.length) || "/")) {
      // `/a/{id}` and `/a/{code}` may not both be there, so the first spelling stands for all.
      const shape = own.path.replace(/\{[^}]*\}/g, "{}");
      const shared = spellings.get(shape) ?? own;
      spellings.set(shape, shared);
      const operations = paths[shared.path] ?? {};
      paths[shared.path] = operations;
      if (operations[method]) continue;
      const wish = options.operationId ?? defaultOperationId(method, own.path);
      let operationId = wish;
      for (let count = 2; ids.has(operationId); count++) operationId = wish + count;
      ids.add(operationId);
      operations[method] = { operationId, ...describe(mapping, options, own, shared, schemas), "x-access": access };
    }
  }
  const components = { schemas: { ...schemas.components, Problem: PROBLEM }, securitySchemes: security?.schemes };
  // A copy, so that a customizer's change to one part changes no other.
  return JSON.parse(JSON.stringify({ openapi: "3.1.0", info, servers: [{ url: base || "/" }], paths, components }));
}

function describe(
  mapping: Mapping,
  { summary, description, tags, deprecated, security, responses = {} }: OperationOptions,
  own: PathTemplate,
  shared: PathTemplate,
  schemas: Schemas,
): object {
  const route = `${mapping.method} ${mapping.path}`;
  const inputs = mapping.inputs.map(({ target, schema }) => ({
    target,
    schema: schemas.convert(schema, "input", route),
  }));
  const schemasOf = (wanted: string): JsonSchema[] =>
    inputs.filter(({ target }) => target === wanted).map(({ schema }) => schema);
  const fieldsIn = (target: string) => new Map(schemasOf(target).flatMap((schema) => fieldsOf(schema, schemas)));

  const inPath = fieldsIn("param");
  const parameters = [
    ...own.parameters.map(({ name, pattern }, position) => ({
      name: shared.parameters[position]?.name,
      in: "path",
      schema: { ...text, pattern },
      ...inPath.get(name),
      required: true,
    })),
    ...["query", "header", "cookie"].flatMap((target) =>
      [...fieldsIn(target)].map(([name, field]) => ({ name, in: target, ...field })),
    ),
  ];
  const requestBody = bodyOf(schemasOf("json"), schemasOf("form"), schemas);

  const hasSuccess = Object.keys(responses).some((status) => Number(status) < 400);
  const declared = {
    ...(!hasSuccess && { [mapping.status ?? usualSuccessOf(mapping)]: {} }),
    ...(inputs[0] && { 400: "The request is not valid." }),
    ...(requestBody && { 415: "The body has the wrong content type." }),
    ...responses,
  } as typeof responses;
  const answers = Object.entries(declared).map(([status, response]) => [
    status,
    responseOf(Number(status) >= 400, responseOptionsOf(response), (schema) =>
      schemas.convert(schema, "output", route),
    ),
  ]);

  return {
    summary,
    description,
    tags: tags ?? [mapping.bean.replace(/\.routes$/, "")],
    deprecated,
    security,
    parameters: parameters[0] && parameters,
    requestBody,
    responses: Object.fromEntries(answers),
  };
}

/** Whether a handler gives a body, and so 200 or 204, is known only once it has run. A GET is taken to. */
function usualSuccessOf({ method }: Mapping): string {
  return method === "GET" ? "200" : "2XX";
}

/** The properties of an object's schema, as parameters. */
function fieldsOf(schema: JsonSchema, schemas: Schemas): [name: string, field: object][] {
  const {
    properties = {},
    required = [],
    allOf = [],
  } = schemas.resolve(schema) as {
    properties?: Record<string, JsonSchema>;
    required?: string[];
    allOf?: JsonSchema[];
  };
  return [
    ...allOf.flatMap((part) => fieldsOf(part, schemas)),
    ...Object.entries(properties).map(([name, field]): [string, object] => [
      name,
      { description: field.description, required: required.includes(name), schema: field },
    ]),
  ];
}

function bodyOf(json: JsonSchema[], form: JsonSchema[], schemas: Schemas): object | undefined {
  const [first, ...more] = json[0] ? json : form;
  if (!first) return undefined;
  const schema = more[0] ? { allOf: [first, ...more] } : first;
  const hasFile = /"(format|contentEncoding)":"binary"/.test(JSON.stringify(schemas.resolve(schema)));
  const types = json[0]
    ? ["application/json"]
    : [...(hasFile ? [] : ["application/x-www-form-urlencoded"]), "multipart/form-data"];
  return { required: true, content: Object.fromEntries(types.map((type) => [type, { schema }])) };
}

function responseOf(
  isFailure: boolean,
  { description = isFailure ? "Failure." : "Success.", schema, contentType }: ResponseOptions,
  convert: (schema: Required<ResponseOptions>["schema"]) => JsonSchema,
): object {
  if (!schema && !contentType) return { description, content: isFailure ? PROBLEM_CONTENT : undefined };
  return { description, content: { [contentType ?? "application/json"]: { schema: schema && convert(schema) } } };
}
