import type { Mapping } from "../../web/index.ts";
import type { RouteAccess } from "../security/index.ts";
import type { OperationOptions } from "./operation.ts";

/** What the security starter adds to the document. */
export interface SecurityDescription {
  readonly schemes: Record<string, unknown>;
  of(mapping: Mapping): Pick<OperationOptions, "security" | "responses"> & { readonly access?: string };
}

export async function describeSecurity(access: RouteAccess): Promise<SecurityDescription> {
  const schemes = access.schemes();
  const routes = await access.routes();
  return {
    schemes,
    of({ method, path }) {
      const route = routes.find((other) => other.method === method && other.path === path);
      if (!route) return {};
      // The schemes are alternatives, and so are the sets of authorities. An empty entry makes them all optional.
      const ways = Object.keys(schemes).flatMap((name) => route.authorities.map((set) => ({ [name]: set })));
      const responses: Record<number, string> = {};
      if (route.access !== "anyone") responses[401] = "There is no authenticated caller.";
      if (route.isRestricted) responses[403] = "The caller may not do this.";
      return {
        access: route.access,
        security: route.isOpen ? [{}, ...ways] : ways.length > 0 ? ways : undefined,
        responses,
      };
    },
  };
}
