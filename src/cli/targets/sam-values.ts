// Values in a template: text, or CloudFormation's functions for what only a deploy knows.

import { isPlainObject } from "../../support/plain-object.ts";

export type Value = string | object;

export const ref = (id: string): object => ({ Ref: id });
export const arnOf = (id: string): object => ({ "Fn::GetAtt": [id, "Arn"] });
export const sub = (text: string): object => ({ "Fn::Sub": text });

export function partOf(value: Value, separator: string, index: number): object {
  return { "Fn::Select": [index, { "Fn::Split": [separator, value] }] };
}

/** The parts one after the other, in the plainest form that holds them. */
export function joined(...parts: readonly Value[]): Value {
  const filled = parts.filter((part) => part !== "");
  if (filled.every((part) => typeof part === "string")) return filled.join("");
  if (filled.length === 1) return filled[0] as Value;
  const texts = filled.map((part) => {
    if (typeof part === "string") return part.replaceAll("${", "${!");
    return "Ref" in part ? `\${${part.Ref}}` : undefined;
  });
  return texts.includes(undefined) ? { "Fn::Join": ["", filled] } : sub(texts.join(""));
}

/** The ARN of something in the stack's own account, by default in its region too. */
export function localArn(service: string, region: Value | undefined, ...resource: readonly Value[]): Value {
  const place = [region || ref("AWS::Region"), ":", ref("AWS::AccountId")];
  return joined("arn:", ref("AWS::Partition"), `:${service}:`, ...place, ":", ...resource);
}

export function isIntrinsic(value: unknown): boolean {
  const [key = "", other] = isPlainObject(value) ? Object.keys(value) : [];
  return other === undefined && (key === "Ref" || key.startsWith("Fn::"));
}

export const isArn = (name: string): boolean => name.startsWith("arn:");
/** The name in an ARN. For a table's stream, that of the table. */
export const lastPart = (arn: string): string => arn.replace(/\/stream\/.*/, "").replace(/.*[:/]/, "");

/** `a-b` and `a_b` both become `AB`. */
export function inPascalCase(name: string): string {
  return name
    .split(/[^a-z\d]+/i)
    .map((word) => word.slice(0, 1).toUpperCase() + word.slice(1))
    .join("");
}
