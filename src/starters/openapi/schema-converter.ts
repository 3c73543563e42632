import { token } from "../../index.ts";
import type { Schema } from "./operation.ts";

/** What a client sends, or what it gets. They differ where a schema has defaults or transforms. */
export type Direction = "input" | "output";

/** Gives a JSON Schema (2020-12), or nothing for a schema of another library. */
export type SchemaConverter = (schema: Schema, direction: Direction) => object | undefined;

/**
 * The key of converters, for libraries that do not implement Standard JSON Schema themselves.
 *
 * @example
 * bean("valibot", { provides: [SchemaConverter], create: () => (schema, typeMode) => toJsonSchema(schema as GenericSchema, { typeMode }) });
 */
export const SchemaConverter = token<SchemaConverter>("schemaConverter");
