export { Dispatcher } from "./dispatcher.ts";
export { exceptionHandler } from "./errors/exception-handler.ts";
export { Problem, type ProblemDetails } from "./errors/problem.ts";
export { accessLog } from "./features/access-log.ts";
export { compression } from "./features/compression.ts";
export { cors } from "./features/cors.ts";
export { forwardedHeaders } from "./features/forwarded-headers.ts";
export { multipartLimits } from "./features/multipart-limits.ts";
export { secureHeaders } from "./features/secure-headers.ts";
export { serverHeader } from "./features/server-header.ts";
export { FetchHandler } from "./fetch-handler.ts";
/** @internal Storage answers ranges as the static files do. */
export { requestedRange } from "./files/requested-range.ts";
export { filter } from "./filters/filter.ts";
export { interceptor } from "./filters/interceptor.ts";
export { type FieldError, ValidationProblem, validate } from "./input/validate.ts";
export { Flash } from "./pages/flash.ts";
export { LocaleResolver } from "./pages/locale.ts";
export { type Template, type View, type ViewContext, view } from "./pages/view.ts";
export { Views, viewResolver } from "./pages/views.ts";
export { type ServerSentEvent, serverSentEvent } from "./replies/stream-formats.ts";
export { Streams } from "./replies/streams.ts";
export { clientAddress } from "./request/client-address.ts";
export { requestId } from "./request/request-id.ts";
export { type RoutesDefinition, routes } from "./routes.ts";
export type { ValidatedInput } from "./routing/handler-facts.ts";
export { type FilterMapping, type Mapping, Mappings } from "./routing/mappings.ts";
export { type MatchedEntry, type PathMatcher, type RouteEntry, Routing } from "./routing/routing.ts";
export { webServerCustomizer } from "./server/customizer.ts";
export { type ServerListener, serverListener } from "./server/server-listener.ts";
export {
  type ServerBindings,
  type SslOptions,
  type WebServer,
  WebServerFactory,
  type WebServerHandler,
  WebServerInitialized,
  type WebServerOptions,
} from "./server/web-server.ts";
export { contextPath } from "./settings.ts";
