import type { JsonSchema, Schemas } from "./schemas.ts";

/** The fields of a JSON value that a schema's objects do not list, such as `items[].cost`. */
export function unnamedFields(value: unknown, schema: JsonSchema, schemas: Schemas): string[] {
  const walk = (current: unknown, candidates: readonly unknown[], path: string): string[] => {
    if (typeof current !== "object" || current === null) return [];
    const branches = candidates.flatMap((candidate) => branchesOf(candidate, schemas));
    if (Array.isArray(current)) {
      return current.flatMap((item, index) => {
        const described = branches.map(({ prefixItems, items }) => (prefixItems as unknown[])?.[index] ?? items);
        return walk(item, described, `${path}[]`);
      });
    }
    return Object.entries(current).flatMap(([name, member]) => {
      const field = path === "" ? name : `${path}.${name}`;
      const described = branches.flatMap((branch) => schemaOfField(branch, name) ?? []);
      if (described.length > 0) return walk(member, described, field);
      return branches.some(({ properties }) => properties) ? field : [];
    });
  };
  return [...new Set(walk(value, [schema], ""))];
}

/** A schema and those that it is made of. A field counts as named if any of them names it. */
function branchesOf(schema: unknown, schemas: Schemas): JsonSchema[] {
  if (typeof schema !== "object" || schema === null) return [];
  const resolved = schemas.resolve(schema as JsonSchema);
  const parts = [resolved.allOf, resolved.anyOf, resolved.oneOf].flat();
  return [resolved, ...parts.flatMap((part) => branchesOf(part, schemas))];
}

function schemaOfField({ properties, patternProperties, additionalProperties }: JsonSchema, name: string): unknown {
  if (properties && Object.hasOwn(properties, name)) return (properties as JsonSchema)[name];
  return patternProperties || additionalProperties === true ? {} : additionalProperties || undefined;
}
