import { application } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { security } from "edgeboot/security";
import { sql } from "edgeboot/sql";

// A project with a package.json of its own names mysql2 there, and needs no `packages`.
export default application({
  name: "conduit",
  scan: true,
  starters: [actuator, security, sql],
  packages: { mysql2: true },
});
