import type { ApplicationContext } from "../../../index.ts";
import type { Mapping, Mappings } from "../../../web/index.ts";
import { perContext } from "../per-context.ts";
import { jsonReply } from "../replies.ts";

/** Under Spring's names for its two web stacks, which are also the two web application types. */
export async function readMappings(context: ApplicationContext, known: Mappings): Promise<Response> {
  const routes = (await known.routes()).map(describe);
  const filters = known
    .filters()
    .map(({ bean, paths }) => ({ name: bean, className: bean, urlPatternMappings: paths, servletNameMappings: [] }));
  const mappings =
    context.webApplicationType === "reactive"
      ? { dispatcherHandlers: { webHandler: routes }, webFilters: filters }
      : { dispatcherServlets: { dispatcherServlet: routes }, servletFilters: filters, servlets: [] };
  return jsonReply(perContext(context, { mappings }));
}

function describe({ method, path, bean }: Mapping): object {
  const methods = method === "ALL" ? [] : [method];
  return {
    predicate: `{${[...methods, `[${path}]`].join(" ")}}`,
    handler: bean,
    details: {
      handlerMethod: { className: bean, name: `${method} ${path}`, descriptor: "" },
      requestMappingConditions: { patterns: [path], methods, params: [], headers: [], consumes: [], produces: [] },
    },
  };
}
