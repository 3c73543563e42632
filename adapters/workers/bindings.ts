import type {
  D1Database,
  DurableObjectNamespace,
  Fetcher,
  KVNamespace,
  Queue,
  R2Bucket,
} from "@cloudflare/workers-types";
import { onBinding } from "../../src/autoconfigure/conditions.ts";
import type { BeanDefinition } from "../../src/beans/definition.ts";
import type { Key } from "../../src/beans/keys.ts";
import { Platform } from "../../src/context/application-context.ts";
import { BootError, type Failure } from "../../src/diagnostics/boot-error.ts";
import { quote } from "../../src/diagnostics/text.ts";

declare global {
  namespace Cloudflare {
    /** `wrangler types` fills it in. */
    interface Env {}
  }
}

/**
 * The type that its place asks for, or else the one that `wrangler types` wrote for that name, or else the `Usual` one.
 * A default would not do, since inside `inject` the compiler infers `unknown`.
 */
type TypeOfBinding<Asked, Name extends string, Usual> = unknown extends Asked
  ? Name extends keyof Cloudflare.Env
    ? Cloudflare.Env[Name]
    : Usual
  : Asked;

/** What sets one kind of binding apart. */
export interface BindingKind {
  readonly label: string;
  /** Its table in wrangler.toml, and the fields that it needs there beside its name. */
  readonly table?: string;
  readonly nameKey?: string;
  readonly fields?: Readonly<Record<string, string>>;
  /** A method by which to tell it from a variable or another kind of binding. */
  readonly method?: string;
}

export function missingBinding(name: string, { label, table, nameKey = "binding", fields }: BindingKind): Failure {
  const entry = { [nameKey]: name, ...fields };
  const toml =
    table && [`[[${table}]]`, ...Object.entries(entry).map(([key, value]) => `${key} = ${quote(value)}`)].join("\n");
  return {
    code: "EB_BINDING_MISSING",
    description: `the ${label} ${quote(name)}, which is not bound.`,
    action: toml
      ? `Add to wrangler.toml (and to each [env.*] that you deploy, since bindings are not inherited):\n\n${toml}`
      : `Add a binding named ${quote(name)} to wrangler.toml.`,
    facts: { binding: name, table, entry },
  };
}

const definitions = new Map<string, BeanDefinition>();

/** The same key each time, so that a test's `override(kv("CACHE"), …)` means the one that the application wrote. */
function bindingOf<T>(name: string, kind: BindingKind): BeanDefinition<T> {
  const id = `${kind.label} ${name}`;
  if (!definitions.has(id)) definitions.set(id, defineBinding(name, kind));
  return definitions.get(id) as BeanDefinition<T>;
}

function defineBinding<T>(name: string, kind: BindingKind): BeanDefinition<T> {
  const missing = missingBinding(name, kind);
  return {
    kind: "bean",
    name: `binding ${name}`,
    anonymous: true,
    destroy: false,
    conditions: [onBinding(name)],
    inject: [Platform],
    missing,
    create({ env }: Platform): T {
      const bound = env[name] as Record<string, unknown>;
      if (!kind.method || typeof bound[kind.method] === "function") return bound as T;
      const description = `${quote(name)} is bound, but it is not a ${kind.label}.`;
      throw new BootError({ ...missing, description, action: `Rename the other one. ${missing.action}` });
    },
  };
}

const placeholderName = (name: string): string => name.toLowerCase().replaceAll("_", "-");

/**
 * Injects a D1 database. Like every binding key, it can be wrapped in `optional`.
 *
 * @example
 * bean("links", { inject: [d1("DB")], create: (db) => new Links(db) });
 */
export function d1(name: string): Key<D1Database> {
  const fields = { database_name: placeholderName(name), database_id: "<from wrangler d1 create>" };
  return bindingOf(name, { label: "D1 database", table: "d1_databases", fields, method: "prepare" });
}

/** Injects a KV namespace. */
export function kv(name: string): Key<KVNamespace> {
  const fields = { id: "<from wrangler kv namespace create>" };
  return bindingOf(name, { label: "KV namespace", table: "kv_namespaces", fields, method: "getWithMetadata" });
}

/** Injects an R2 bucket. */
export function r2(name: string): Key<R2Bucket> {
  const fields = { bucket_name: placeholderName(name) };
  return bindingOf(name, { label: "R2 bucket", table: "r2_buckets", fields, method: "head" });
}

/** Injects the sending end of a queue. */
export function queue<Body = unknown>(name: string): Key<Queue<Body>> {
  const fields = { queue: placeholderName(name) };
  return bindingOf(name, { label: "queue producer", table: "queues.producers", fields, method: "send" });
}

/** Injects another Worker. Give `Service<typeof Entrypoint>` as the type to call its methods. */
export function service<T, Name extends string>(name: Name): Key<TypeOfBinding<T, Name, Fetcher>>;
export function service<T = Fetcher>(name: string): Key<T>;
export function service(name: string): Key {
  const fields = { service: "<the other Worker's name>" };
  return bindingOf(name, { label: "service", table: "services", fields, method: "fetch" });
}

/** Injects a Durable Object namespace, typed by `wrangler types`. A stub from it belongs to one request. */
export function durableObjects<T, Name extends string>(name: Name): Key<TypeOfBinding<T, Name, DurableObjectNamespace>>;
export function durableObjects<T = DurableObjectNamespace>(name: string): Key<T>;
export function durableObjects(name: string): Key {
  const fields = { class_name: "<the exported class>" };
  const table = "durable_objects.bindings";
  return bindingOf(name, { label: "Durable Object namespace", table, nameKey: "name", fields, method: "idFromName" });
}

/**
 * Injects a binding of any other kind.
 *
 * @example
 * const ai = binding<Ai>("AI");
 */
export function binding<T>(name: string): Key<T> {
  return bindingOf(name, { label: "binding" });
}
