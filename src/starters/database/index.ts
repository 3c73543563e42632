// What the sql starter and the job lock share. It is no entry point of the package. It must not lead to Kysely, which
// a bundler would look for even in an application that has no database.

import { token } from "../../index.ts";

export const DATABASE = token("database", {
  missing: {
    code: "EB_STARTER_MISSING",
    description: "the database, and the sql starter is not in use.",
    action: 'Import { sql } from "edgeboot/sql", and add it to the application\'s starters.',
  },
});
