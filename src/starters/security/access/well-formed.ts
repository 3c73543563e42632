import { BootError } from "../../../index.ts";

const WORDS: readonly unknown[] = ["anyone", "authenticated", "nobody"];

const isName = (value: unknown): boolean => typeof value === "string" && value !== "";

export function invalidRule(description: string, action: string): BootError {
  return new BootError({ code: "EB_ACCESS_RULE_INVALID", description, action });
}

/** A slip in plain JavaScript, such as a bare authority, must stop the start rather than decide who gets in. */
export function checkRequirement(requirement: unknown, place: string): void {
  if (WORDS.includes(requirement) || typeof requirement === "function") return;
  const { authority, ...others } = Object(requirement) as { authority?: unknown };
  const names = [authority].flat();
  if (names.length > 0 && names.every(isName) && Object.keys(others).length === 0) return;
  throw invalidRule(
    `${place} was given ${JSON.stringify(requirement)}, which does not say who may call.`,
    'Write "anyone", "authenticated", "nobody", { authority: "ROLE_ADMIN" } or a function.',
  );
}
