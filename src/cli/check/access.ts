import { existsSync } from "node:fs";
import { join } from "node:path";
import { mergePath } from "hono/utils/url";
import { globSync } from "tinyglobby";
import type { Context } from "../../context/context.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import type { AccessRulesDefinition, Rule } from "../../starters/security/access/access-rules.ts";
import { describeRoutes } from "../../starters/security/access/describe.ts";
import { answers, covers, overlaps, reachesOf, reachOf, wrapsAnother } from "../../starters/security/access/reach.ts";
import { requirementOf } from "../../starters/security/access/requirement.ts";
import { AccessRules } from "../../starters/security/roles.ts";
import { isPublic, spellingsOf } from "../../web/files/names.ts";
import { coverageOf, patternsOf } from "../../web/filters/path-patterns.ts";
import { contextPathOf, WEB_SETTINGS } from "../../web/settings.ts";
import { staticLocationsOf } from "../build/public-folder.ts";
import type { Findings } from "./findings.ts";
import { outlineRoutes, type RouteOutline } from "./route-outline.ts";
import { isSecured, loginOf } from "./security.ts";

/** The routes, as far as a check can know them, and the rules for them. */
export interface AccessOutline extends RouteOutline {
  readonly base: string;
  readonly rules: readonly Rule[];
  /** The method and the path of each step of a browser login. */
  readonly loginSteps: readonly string[];
  readonly isSecured: boolean;
  /** Whether a folder on the disk is served behind the rules, under names that only the deployment knows. */
  readonly servesDisk: boolean;
}

export async function outlineAccess(context: Context): Promise<AccessOutline> {
  const base = await contextPathOf(context.environment.bind("server", WEB_SETTINGS));
  const rules = (context.registry.visible(AccessRules) as AccessRulesDefinition[]).flatMap(({ rules }) => rules);
  const loginSteps = isSecured(context) ? await loginOf(context, base) : [];
  const servesDisk = staticLocationsOf(context).locations.some((entry) => entry.startsWith("file:"));
  return {
    ...(await outlineRoutes(context, base)),
    base,
    rules,
    loginSteps,
    isSecured: isSecured(context),
    servesDisk,
  };
}

/** Warns of rules that do not do what they seem to. */
export async function checkAccess(outline: AccessOutline, root: string, findings: Findings): Promise<void> {
  const { entries, unknown, base, rules } = outline;
  const routes = [
    ...entries.filter((_, place) => answers(entries, place)).map(reachOf),
    ...unknown.map(({ path }) => ({ methods: [], path: mergePath(base || "/", path, "/*") })),
    ...(outline.servesDisk ? [{ methods: ["GET"], path: "/*" }] : []),
  ];
  const folder = join(root, "public");
  const files = existsSync(folder) ? globSync("**", { cwd: folder }).filter(isPublic).sort() : [];

  for (const [index, rule] of rules.entries()) {
    for (const [place, reach] of reachesOf(rule, base).entries()) {
      const path = rule.paths[place] as string;
      const name = printable(`The rule for ${[...reach.methods, path].join(" ")} in ${quote(rule.bean)}`);
      const hiding = rules.slice(0, index).find((other) => reachesOf(other, base).some((wide) => covers(wide, reach)));
      const patterns = patternsOf(path);
      const isCovered = await coverageOf("", patterns);
      const file = patterns.includes("/*") ? undefined : files.find((name) => spellingsOf(name).some(isCovered));
      if (hiding) {
        findings.warn(
          `${name} is never reached: that for ${printable(hiding.paths.join(", "))} comes first. Put it before that one.`,
        );
      } else if (file && rule.requirement !== "anyone") {
        findings.warn(
          `${name} covers public/${printable(file)}, but those files are open to anyone. Serve it from a route.`,
        );
      } else if (!file && !routes.some((route) => overlaps(reach, route))) {
        findings.warn(`${name} matches no route. \`edgeboot check --routes\` lists them.`);
      }
    }
  }
  warnOfOverruledRoutes(outline, findings);
  warnOfLateAllows(outline, findings);
}

/** Hono runs handlers in the order in which they were added, so one that comes after its route is never reached. */
function warnOfLateAllows({ entries }: AccessOutline, findings: Findings): void {
  for (const [place, entry] of entries.entries()) {
    if (!requirementOf(entry.handler) || wrapsAnother(entries, place)) continue;
    const name = `allow() on ${entry.path} in ${quote(entry.bean ?? "")}`;
    findings.warn(printable(`${name} has no route after it, and so does nothing. Put it before the handler.`));
  }
}

/** A rule and a route must both admit a caller, which surprises whoever expects the route to win. */
function warnOfOverruledRoutes({ entries, rules, base }: AccessOutline, findings: Findings): void {
  const ruled = describeRoutes(entries, rules, base);
  for (const [index, { method, path, isOpen }] of describeRoutes(entries, [], base).entries()) {
    const saysAnyone = entries.some((entry) => entry.path === path && requirementOf(entry.handler) === "anyone");
    if (!isOpen || !saysAnyone || ruled[index]?.isOpen) continue;
    findings.warn(
      printable(`${method} ${path} allows anyone, but a rule closes it. Open it in a rule before that one.`),
    );
  }
}

/** One line for each route, with who may call it. */
export function listRoutes({ entries, unknown, base, rules, loginSteps, isSecured }: AccessOutline): string {
  const rows = [
    ...loginSteps.map((step) => [...step.split(" "), "anyone (login)"]),
    ...describeRoutes(entries, rules, base).map(({ method, path, access }) => [method, path, isSecured ? access : ""]),
    ...unknown.map(({ name, path }) => [
      "?",
      mergePath(base || "/", path, "/*"),
      `the routes of ${quote(name)} are not known until its beans exist`,
    ]),
  ];
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widthOf(column))).join("  "));
  return lines.map((line) => printable(line.trimEnd())).join("\n") || "There are no routes.";
}
