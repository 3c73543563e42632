import { createHash } from "node:crypto";

export type Properties = Record<string, unknown>;

export interface Resource {
  readonly Type: string;
  readonly Properties: Properties;
}

/** The logical id of the function. */
export const FUNCTION = "Function";

export const ref = (id: string): object => ({ Ref: id });
export const arnOf = (id: string): object => ({ "Fn::GetAtt": [id, "Arn"] });
export const sub = (text: string): object => ({ "Fn::Sub": text });

export const isArn = (name: string): boolean => name.startsWith("arn:");
/** The name in an ARN. For a table's stream, that of the table. */
export const lastPart = (arn: string): string => arn.replace(/\/stream\/.*/, "").replace(/.*[:/]/, "");

/** The parts of a template, as the triggers add to them. */
export class Stack {
  readonly resources: Record<string, Resource> = {};
  readonly events: Record<string, Resource> = {};
  readonly parameters: Record<string, { Type: string; Description: string }> = {};
  readonly policies: object[] = [];
  readonly outputs: Record<string, { Description: string; Value: object }> = {};

  /** Adds a resource once, however many handlers name it. `more` is what else comes with it. */
  resource(id: string, Type: string, Properties: Properties, more?: () => void): string {
    if (!this.resources[id]) more?.();
    this.resources[id] ??= { Type, Properties };
    return id;
  }
}

/**
 * A logical id, which may hold only letters and digits. It depends on nothing but its arguments, since CloudFormation
 * replaces a resource whose id changes. The digest keeps apart names such as `a-b` and `a_b`.
 */
export function logicalId(kind: string, name: string, identity: unknown = name): string {
  const words = name.split(/[^a-z\d]+/i).map((word) => word.slice(0, 1).toUpperCase() + word.slice(1));
  const digest = createHash("sha256").update(JSON.stringify(identity)).digest("hex");
  return `${kind}${words.join("").slice(0, 24)}${digest.slice(0, 6)}`;
}

/** Of the batch sizes that the handlers of one source ask for. */
export function smallest(...sizes: unknown[]): number | undefined {
  const given = sizes.filter((size) => typeof size === "number");
  return given.length ? Math.min(...given) : undefined;
}
