import { mergePath } from "hono/utils/url";
import type { Context } from "../../context/context.ts";
import { duplicateAmong, type MappingDefinition } from "../../decorators/controller.ts";
import { Routes, type RoutesDefinition } from "../../web/routes.ts";
import { findDuplicate } from "../../web/routing/duplicates.ts";
import { bySpecificity } from "../../web/routing/specificity.ts";
import { type Contender, describeUnreachable } from "../../web/routing/unreachable.ts";
import type { Findings } from "./findings.ts";

/** Mappings that collide or hide each other. Those of a `routes` bean are not known until it is created. */
export function checkControllers(context: Context, findings: Findings): void {
  const mapped = (context.definitions() as MappingDefinition[]).flatMap(({ maps }) => maps ?? []);
  const endpoints: Contender[] = [];
  for (const definition of context.registry.visible(Routes) as RoutesDefinition[]) {
    const own = mapped.filter(({ routes }) => routes === definition);
    const mappings = own.map(({ mapping }) => mapping).sort(bySpecificity);
    const duplicate = own[0] && duplicateAmong(own[0].owner, mappings);
    if (duplicate) findings.error(duplicate);
    const { name, yields } = definition;
    for (const { method, path } of mappings) {
      endpoints.push({ owner: name, method, path: mergePath(definition.path, path), yields });
    }
  }
  const duplicate = findDuplicate(endpoints);
  if (duplicate) findings.error(duplicate);
  if (!findings.failed) for (const warning of describeUnreachable(endpoints)) findings.warn(warning);
}
