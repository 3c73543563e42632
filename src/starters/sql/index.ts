export { columnTypes } from "./column-types/column-types.ts";
export { DataSource } from "./data-source.ts";
export { type Database, DatabasePlugin, database } from "./database.ts";
export { sql } from "./starter.ts";
export { type ConstraintViolation, constraintViolation } from "./violations.ts";
