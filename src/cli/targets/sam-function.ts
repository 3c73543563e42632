import type { Environment } from "../../environment/environment.ts";
import type { Project } from "../project.ts";
import { type OwnTemplate, ownFunction, ownVariables, readOwnTemplate } from "./sam-own-template.ts";
import { type LambdaSettings, lambdaSettingsOf } from "./sam-settings.ts";

/** In seconds. */
const LONGEST_TIMEOUT = 900;

/** The function, as the configuration and the user's own template describe it together. */
export interface LambdaFunction {
  readonly settings: LambdaSettings;
  readonly own: OwnTemplate | undefined;
  /** Its variables that the build knows. */
  readonly variables: Readonly<Record<string, string>>;
  /** Those that only a deploy knows, each with what gives its value. */
  readonly lateVariables: Readonly<Record<string, object>>;
}

export function functionOf(environment: Environment, project: Project): LambdaFunction {
  const configured = lambdaSettingsOf(environment);
  const own = readOwnTemplate(project, configured.template);
  const { Timeout = configured.timeout, Architectures } = ownFunction(own);
  const settings: LambdaSettings = {
    ...configured,
    // A queue must hide a message for as long as the function may take, whatever a parameter will say.
    timeout: Number(Timeout) || LONGEST_TIMEOUT,
    architecture:
      (["arm64", "x86_64"] as const).find((name) => name === String(Architectures)) ?? configured.architecture,
  };

  const variables: Record<string, string> = {};
  const lateVariables: Record<string, object> = {};
  for (const [name, value] of Object.entries({ ...configured.environment, ...ownVariables(own) })) {
    if (value === null) continue;
    if (typeof value === "object") lateVariables[name] = value;
    // CloudFormation fills in such a reference to a secret or a parameter.
    else if (String(value).includes("{{resolve:")) lateVariables[name] = { "Fn::Join": ["", [value]] };
    else variables[name] = String(value);
  }
  return { settings, own, variables, lateVariables };
}
