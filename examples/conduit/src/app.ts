import { application } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { security } from "edgeboot/security";
import { sql } from "edgeboot/sql";

export default application({ name: "conduit", scan: true, starters: [actuator, security, sql] });
