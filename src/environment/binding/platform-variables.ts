import type { StandardEnvironment } from "../environment.ts";
import type { Property } from "../property-source.ts";
import { trace } from "../trace.ts";

/** Where a variable that nobody wrote comes from, and how to be rid of it. */
export interface Provenance {
  readonly note: string;
  readonly action: string;
}

/** What Kubernetes gives every container for each Service of its namespace, as Docker's links once did. */
const SERVICE_ADDRESS = /^(tcp|udp|sctp):\/\/\S+:\d+$/;
const SERVICE_DETAIL = /_PORT_\d+_(TCP|UDP|SCTP)(_(ADDR|PORT|PROTO))?$/;

const SETTERS: readonly (readonly [name: RegExp, setter: string])[] = [
  [
    /^(HOME|HOSTNAME|LANG|LANGUAGE|LOGNAME|MAIL|(OLD)?PWD|PATH|SHELL|SHLVL|TERM|TMPDIR|USER)$/,
    "The shell or the system",
  ],
  [/^(APPDATA|COMPUTERNAME|OS|Path|TE?MP|USERDOMAIN|USERNAME|USERPROFILE)$/, "Windows"],
  [/^(AWS_(LAMBDA_\w+|EXECUTION_ENV)|LAMBDA_(TASK_ROOT|RUNTIME_DIR))$/, "Lambda"],
  [/^(npm_\w+|COLOR|EDITOR|INIT_CWD|NODE)$/, "npm, as it runs a script,"],
  [/^(NODE|YARN|DENO)_VERSION$/, "The runtime's container image"],
  [/^K_(SERVICE|REVISION|CONFIGURATION)$/, "Cloud Run"],
];

/** For a refused value that is such a variable, or that took one in through a placeholder. */
export function provenanceOf(refused: Property, environment: StandardEnvironment): Provenance | undefined {
  const { reached } = trace(environment, { ...refused, value: refused.written ?? "", secret: false });
  return [refused, ...reached].map((property) => describe(property, property !== refused)).find(Boolean);
}

function describe({ key, value, origin }: Property, isInPlaceholder: boolean): Provenance | undefined {
  if (origin !== `variable ${key}`) return undefined;
  if (SERVICE_DETAIL.test(key) || (key.endsWith("_PORT") && SERVICE_ADDRESS.test(value))) {
    const service = key
      .replace(SERVICE_DETAIL, "")
      .replace(/_PORT$/, "")
      .toLowerCase()
      .replaceAll("_", "-");
    return {
      note: `Kubernetes sets ${key} by itself for a Service named ${service}, as Docker does for a linked container.`,
      action: `Set enableServiceLinks: false in the pod's spec, or give ${key} a value of your own in the container's env.`,
    };
  }
  const [, setter] = SETTERS.find(([name]) => name.test(key)) ?? [];
  const action = isInPlaceholder
    ? `If you did not set ${key}, name another variable in the placeholder.`
    : `If you did not set ${key}, give the key a prefix of your own, or set it in an argument, which outranks a variable.`;
  return setter ? { note: `${setter} sets ${key} by itself.`, action } : undefined;
}
