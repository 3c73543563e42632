// Maven replaces @project.version@ and its like as it copies a service's resources. Nothing does that here.

import { isSecretName } from "../secret-values.ts";

export const MAVEN_PROBLEM = "the value has an @…@ token for Maven's resource filtering, which edgeboot does not run";
export const MAVEN_ACTION = "Write the value itself, or take it from a variable, as in ${APP_VERSION:dev}.";

const DOTTED_TOKEN = /(?<![\w@])@[a-z][\w-]*(?:\.[\w-]+)+@(?![\w@])/i;
const LEADING_TOKEN = /^@[a-z][\w.-]*@(?![\w@])/i;

export function beginsWithMavenToken(text: string): boolean {
  return LEADING_TOKEN.test(text);
}

/** A name without a dot counts only as the whole value, and not as a password, which may look like that. */
export function holdsMavenToken(key: string, value: string): boolean {
  if (!value.includes("@")) return false;
  return DOTTED_TOKEN.test(value) || (LEADING_TOKEN.exec(value)?.[0] === value && !isSecretName(key));
}
