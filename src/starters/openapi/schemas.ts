import type { Logger } from "../../index.ts";
import type { Schema } from "./operation.ts";
import type { Direction, SchemaConverter } from "./schema-converter.ts";

export type JsonSchema = Record<string, unknown>;

interface StandardJsonSchema {
  readonly vendor?: string;
  readonly jsonSchema?: Record<Direction, (options: object) => object>;
}

const COMPONENTS = "#/components/schemas/";

/** Converts schemas, and gathers the named ones that they refer to. */
export class Schemas {
  readonly components: Record<string, JsonSchema> = {};
  readonly #converters: readonly SchemaConverter[];
  readonly #log: Logger | undefined;
  /** The name that each distinct definition was given. */
  readonly #names = new Map<string, string>();

  constructor(converters: readonly SchemaConverter[], log?: Logger) {
    this.#converters = converters;
    this.#log = log;
  }

  /** One that cannot be converted is described as anything, so that the rest of the document is still served. */
  convert(schema: Schema, direction: Direction, route: string): JsonSchema {
    const { vendor, jsonSchema } = schema["~standard"] as StandardJsonSchema;
    try {
      // Zod would refuse a whole schema for one Date in it.
      const libraryOptions = vendor === "zod" ? { unrepresentable: "any" } : undefined;
      let converted = jsonSchema?.[direction]({ target: "draft-2020-12", libraryOptions });
      for (const convert of this.#converters) converted ??= convert(schema, direction);
      if (converted) return this.#hoist(converted as JsonSchema);
      this.#log?.warn(`A ${vendor} schema of ${route} has no JSON Schema. Add a bean that provides SchemaConverter.`);
    } catch (error) {
      this.#log?.warn(`A ${vendor} schema of ${route} could not be converted to JSON Schema.`, { error });
    }
    return {};
  }

  /** What a reference stands for. Anything else stands for itself. */
  resolve(schema: JsonSchema): JsonSchema {
    return this.components[String(schema.$ref).slice(COMPONENTS.length)] ?? schema;
  }

  /** References are relative to the whole document, so a schema's own definitions move to the components. */
  #hoist({ $schema: _, $defs, definitions, ...root }: JsonSchema): JsonSchema {
    const targets = new Map<string, JsonSchema>([["#", root]]);
    for (const [holder, schemas] of Object.entries({ $defs, definitions })) {
      for (const [name, schema] of Object.entries(schemas ?? {})) {
        targets.set(`#/${holder}/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`, schema);
      }
    }
    const relink = (value: unknown): JsonSchema =>
      JSON.parse(JSON.stringify(value), (key, item) => (key === "$ref" && targets.has(item) ? linkTo(item) : item));
    const linkTo = (reference: string): string => {
      const identity = JSON.stringify([reference, closureOf(reference, targets)]);
      if (!this.#names.has(identity)) {
        const name = this.#freeName(reference === "#" ? "Schema" : reference.replace(/.*\//, ""));
        this.#names.set(identity, name);
        // Taken first, since it may refer to itself.
        this.components[name] = {};
        this.components[name] = relink(targets.get(reference));
      }
      return COMPONENTS + this.#names.get(identity);
    };
    return relink(root);
  }

  #freeName(wish: string): string {
    const stem = wish.replace(/^__schema\d+$|^\d+$/, "Schema").replace(/[^\w.-]/g, "_");
    let name = stem;
    for (let count = 2; name in this.components || name === "Problem"; count++) name = stem + count;
    return name;
  }
}

/** A definition and all that it refers to: two are the same only if those are too. */
function closureOf(reference: string, targets: ReadonlyMap<string, JsonSchema>): unknown[] {
  const reached = new Set([reference]);
  for (const next of reached) {
    JSON.stringify(targets.get(next), (key, item) => {
      if (key === "$ref" && targets.has(item)) reached.add(item);
      return item;
    });
  }
  return [...reached].map((next) => targets.get(next));
}
