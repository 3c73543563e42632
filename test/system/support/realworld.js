import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv/dist/2020.js";
import { expect } from "vitest";
import { parse } from "yaml";
import { REPOSITORY } from "../../support/project.js";

const FILE = join(REPOSITORY, "../shared/realworld/openapi.yml");

export const HAS_SPECIFICATION = existsSync(FILE);

/** The refusals that the specification lists for no operation. They have to be in its format for errors all the same. */
const UNLISTED = [403, 404, 429];

/** Holds replies against RealWorld's OpenAPI document, and keeps track of the operations that have not succeeded yet. */
export function specification() {
  const document = parse(readFileSync(FILE, "utf8"));
  const formats = { "date-time": (text) => new Date(text).toISOString() === text, password: true };
  const ajv = new Ajv({ strict: false, formats }).addSchema(document, "realworld");
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      pattern: new RegExp(`^${method.toUpperCase()} ${path.replace(/\{\w+\}/g, "[^/?]+")}(\\?|$)`),
    })),
  );
  const untried = new Set(operations.map(({ operationId }) => operationId));

  function validate(request, { status, headers, body }) {
    const { operationId, responses } = operations.find(({ pattern }) => pattern.test(request));
    const { $ref } = responses[UNLISTED.includes(status) ? 422 : status] ?? {};
    expect($ref, `${request} answered ${status}`).toBeDefined();
    if (status < 300) untried.delete(operationId);
    if (!document.components.responses[$ref.split("/").at(-1)].content["application/json"]) return;
    expect(headers.get("Content-Type")).toMatch(/^application\/json/);
    const isValid = ajv.getSchema(`realworld${$ref}/content/application~1json/schema`);
    expect(isValid(body) || isValid.errors, request).toBe(true);
  }

  return { validate, untried };
}
