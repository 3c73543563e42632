import { Hono } from "hono";
import {
  ApplicationContext,
  all,
  autoConfiguration,
  type BeanDefinition,
  bean,
  type DefinitionOptions,
  type Injectable,
  type Injected,
  logger,
  onProperty,
  onWebApplication,
  optional,
  properties,
  setting,
  token,
} from "../../index.ts";
import { contextPath, filter, type Mapping, Mappings, routes } from "../../web/index.ts";
import { RouteAccess } from "../security/index.ts";
import type { OpenApiDocument } from "./document.ts";
import { operation } from "./operation.ts";
import { SchemaConverter } from "./schema-converter.ts";

export type { OpenApiDocument } from "./document.ts";
export { type OperationOptions, operation } from "./operation.ts";
export { SchemaConverter } from "./schema-converter.ts";

type Customizer = (document: OpenApiDocument) => unknown;

const Customizer = token<Customizer>("openApiCustomizer");

export interface OpenApiCustomizerOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** Changes the document in place. */
  readonly customize: (document: OpenApiDocument, ...beans: Injected<I>) => unknown;
}

/**
 * Adds to the document what routes cannot say, such as its licence or a scheme of your own.
 *
 * @example
 * openApiCustomizer("auth", { customize: ({ components }) => { components.securitySchemes = { token: { type: "http", scheme: "bearer" } }; } });
 */
export function openApiCustomizer<const I extends readonly Injectable[] = []>(
  name: string,
  { customize, ...options }: OpenApiCustomizerOptions<I>,
): BeanDefinition {
  return bean(name, {
    ...options,
    provides: [Customizer],
    destroy: false,
    create:
      (...beans): Customizer =>
      (document) =>
        customize(document, ...(beans as Injected<I>)),
  });
}

const settings = properties("boot.openapi", {
  enabled: setting.boolean(true),
  path: setting.string("/openapi.json"),
  title: setting.optional(setting.string()),
  version: setting.string("0.0.0"),
  description: setting.optional(setting.string()),
  exclude: setting.list(setting.string(), []),
});

const openApiRoutes = routes("openApiRoutes", {
  // Ahead of the application's routes, whose parameters would otherwise answer for it.
  order: -1000,
  inject: [
    settings,
    Mappings,
    contextPath,
    ApplicationContext,
    all(SchemaConverter),
    all(Customizer),
    logger("edgeboot.openapi"),
    optional(RouteAccess),
  ],
  create(
    { path, title, version, description, exclude },
    mappings,
    base,
    context,
    converters,
    customizers,
    log,
    access,
  ) {
    const management = context.environment.get("management.endpoints.web.base-path") ?? "/actuator";
    const prefixes = [...exclude, management].map((prefix) => prefix.replace(/\/\**$/, "")).filter(Boolean);
    const isShown = ({ path }: Mapping): boolean =>
      !prefixes.some((prefix) => `${path}/`.startsWith(`${base}${prefix}/`));

    const build = async (): Promise<string> => {
      const [{ buildDocument }, { Schemas }, { limitedRoutes }] = await Promise.all([
        import("./document.ts"),
        import("./schemas.ts"),
        import("./rate-limits.ts"),
      ]);
      const served = await mappings.routes();
      const info = { title: title ?? context.name, version, description };
      const document = buildDocument(
        info,
        base,
        served.filter(isShown),
        new Set(await limitedRoutes(context, served, base)),
        new Schemas(converters, log),
        access && (await (await import("./security.ts")).describeSecurity(access)),
      );
      for (const customize of customizers) await customize(document);
      return JSON.stringify(document);
    };
    // The text is kept, not its promise: on Workers a promise dies with the request that made it.
    let text: string | undefined;
    return new Hono().get(path, operation({ hidden: true }), async (c) => {
      text ??= await build();
      return c.body(text, 200, { "Content-Type": "application/json" });
    });
  },
});

const responseCheck = filter("openApiResponseCheck", {
  conditions: [onProperty("server.route-checks")],
  inject: [Mappings, all(SchemaConverter), logger("edgeboot.openapi")],
  async create(mappings, converters, log) {
    const [{ checkingResponses }, { Schemas }] = await Promise.all([
      import("./response-check.ts"),
      import("./schemas.ts"),
    ]);
    // The document warns of a schema that cannot be converted.
    return checkingResponses(mappings, new Schemas(converters), log);
  },
});

/**
 * Serves an OpenAPI 3.1 document at `/openapi.json`. It is built when it is first asked for.
 *
 * @example
 * application({ name: "shop", starters: [openapi] });
 */
export const openapi = autoConfiguration("openapi", {
  conditions: [onWebApplication(), onProperty("boot.openapi.enabled", { matchIfMissing: true })],
  beans: [openApiRoutes, responseCheck],
});
