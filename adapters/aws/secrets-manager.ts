import type { CallFailure } from "../../src/starters/aws/index.ts";
import { isPlainObject } from "../../src/support/plain-object.ts";
import type { Call, Entry } from "./importer.ts";
import type { ImportRequest } from "./request.ts";

interface SecretValue {
  readonly Name?: string;
  readonly SecretString?: string;
  /** In base64. */
  readonly SecretBinary?: string;
}

/** Gives nothing if there is no such secret. */
export async function readSecret({ name, prefix }: ImportRequest, call: Call): Promise<Entry[] | undefined> {
  let secret: SecretValue;
  try {
    secret = await call("GetSecretValue", { SecretId: name });
  } catch (error) {
    if ((error as CallFailure).type === "ResourceNotFoundException") return undefined;
    throw error;
  }
  const { Name = name, SecretString, SecretBinary } = secret;
  const text = SecretString ?? (SecretBinary && textOf(SecretBinary));
  if (typeof text !== "string") throw new Error("the answer holds no secret");
  const origin = `secret ${Name}`;
  if (SecretString && isJsonObject(text)) {
    return membersOf(text).map(([key, value]) => ({ key: prefix + key, value, origin }));
  }
  return [{ key: prefix + Name.split("/").findLast(Boolean), value: text, origin, isWholeSecret: !!SecretString }];
}

/** Bytes that are no text stay in base64. */
function textOf(base64: string): string {
  try {
    const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return base64;
  }
}

function isJsonObject(text: string): boolean {
  try {
    return isPlainObject(JSON.parse(text));
  } catch {
    return false;
  }
}

/** What is no string keeps the text that it has in the secret: parsed, a long number would lose digits. */
function membersOf(json: string): (readonly [key: string, value: string])[] {
  const members: [string, string][] = [];
  let [depth, start, colon] = [0, 0, 0];
  for (const { 0: token, index } of json.matchAll(/"(?:[^"\\]|\\.)*"|[{}[\]:,]/g)) {
    if (depth === 1 && token === ":") colon = index;
    if (depth === 1 && (token === "," || token === "}") && colon > start) {
      const value = json.slice(colon + 1, index).trim();
      const key = JSON.parse(json.slice(start + 1, colon));
      if (value !== "null") members.push([key, value.startsWith('"') ? JSON.parse(value) : value]);
    }
    if (depth === 0 || (depth === 1 && token === ",")) start = index;
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
  }
  return members;
}
