// By name, to get the root that fits this runtime.
import { application } from "edgeboot";
import type { Application, ApplicationOptions } from "../application/application.ts";
import { environmentPostProcessor } from "../application/hooks.ts";
import type { Host } from "../application/host.ts";
import { Launch } from "../application/launch.ts";
import type { AutoConfiguration, Source } from "../autoconfigure/configuration.ts";
import type { PlatformName } from "../beans/condition.ts";
import type { Key } from "../beans/keys.ts";
import type { ApplicationContext } from "../context/application-context.ts";
import { propertySource } from "../environment/property-source.ts";
import type { Variables } from "../environment/variables.ts";
import { Consumers } from "../starters/messaging/consumers.ts";
import { ScheduledTasks } from "../starters/scheduling/scheduled-tasks.ts";
import type { Identity } from "../starters/security/index.ts";
import { inMemoryByDefault } from "../starters/storage/in-memory.ts";
import { endsWithin } from "../support/promises.ts";
import { web } from "../web/dispatcher.ts";
import { WEB_FEATURES } from "../web/features/index.ts";
import { createFetchHandler, reactiveWeb } from "../web/fetch-handler.ts";
import { Callers } from "./callers.ts";
import { type Override, overridingBeans } from "./overrides.ts";
import { Requests } from "./requests.ts";

export interface TestOptions {
  /** Stand-ins for beans, from `override`. */
  readonly overrides?: readonly Override[];
  /** More beans. One with the name of an existing bean replaces it. */
  readonly beans?: readonly Source[];
  /** They outrank every other source. */
  readonly properties?: Readonly<Record<string, unknown>>;
  /** They replace `boot.profiles.active`. */
  readonly profiles?: readonly string[];
  /** The variables and bindings. The process's own are never read. */
  readonly env?: Variables;
  readonly args?: readonly string[];
  /** What conditions take the platform to be. The default is the one that the test runs on. */
  readonly platform?: PlatformName;
  /** Answers to package conditions, instead of what is installed. */
  readonly packages?: Readonly<Record<string, boolean>>;
  /** Whose rules the SQLite database follows. With `d1` it has D1's limits, and no interactive transactions. */
  readonly database?: "d1" | "sqlite";
}

/** A started application. `await using` closes it. */
export interface TestApplication extends AsyncDisposable {
  readonly context: ApplicationContext;
  get<T>(key: Key<T> | string): Promise<T>;
  /** Whether any bean provides the key, or has the name. */
  has(key: Key | string): boolean;
  /** Calls the routes. It takes a path, or whatever `fetch` takes, so `hc("http://app", { fetch: app.fetch })` works. */
  readonly fetch: (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
  /** Calls the routes as that caller, with no credentials: `shop.as({ name: "ann", authorities }).fetch("/orders")`. */
  as(caller: string | Identity): Pick<TestApplication, "fetch">;
  /** Runs a `scheduled` job now. It rejects if the job fails. */
  runJob(name: string): Promise<void>;
  /** Gives a message to a queue's consumer. It rejects if the message would not be acknowledged. */
  deliver(queue: string, body: unknown): Promise<void>;
  /** Settles once the requests so far have ended: their bodies, their background work and their beans. */
  idle(): Promise<void>;
  close(): Promise<void>;
}

/**
 * Starts an application for a test, with its routes and no socket.
 *
 * @example
 * await using shop = await testApplication(app, { properties: { "links.lifetime": "1s" } });
 * expect((await shop.fetch("/actuator/health")).status).toBe(200);
 */
export function testApplication(app: Application, options: TestOptions = {}): Promise<TestApplication> {
  return startForTest(app, app.host(), options);
}

export interface ContextRunner {
  /** Starts a new context. It rejects with the `BootError` if that fails. */
  run(options?: TestOptions): Promise<TestApplication>;
}

/**
 * Tests auto-configurations by themselves: there is no application, and no config file is read.
 *
 * @example
 * const runner = contextRunner(mail);
 * await using context = await runner.run({ properties: { "mail.host": "relay" } });
 * expect(context.has(Mailer)).toBe(true);
 */
export function contextRunner(...starters: AutoConfiguration[]): ContextRunner {
  const app = application({ name: "test", starters });
  return { run: (options = {}) => startForTest(app, { ...app.host(), files: undefined }, options) };
}

async function startForTest(app: Application, base: Host, options: TestOptions): Promise<TestApplication> {
  const { env = {}, args, platform = base.name } = options;
  const host: Host = {
    ...base,
    name: platform,
    logFormat: "text",
    deduceType: () => "reactive",
    onRefresh: { reactive: createFetchHandler },
    beans: [...(base.beans ?? []), inMemoryByDefault],
    starters: [web, reactiveWeb, ...WEB_FEATURES, ...(await staticFilesOn(base))],
  };
  const context = await new Launch(app.with(additionsFor(app.options, options)).options, host, { env, args }).start();
  const requests = new Requests(context);
  const callers = new Callers(context);
  const close = async (): Promise<void> => {
    requests.hangUp();
    await endsWithin(requests.idle(), context.options.shutdownTimeout);
    await context.close();
  };
  return {
    context,
    get: (key) => context.get(key),
    has: (key) => context.definitions(key).length > 0,
    fetch: (input, init) => requests.fetch(input, init),
    as: (caller) => ({
      fetch: async (input, init) => requests.fetch(input, await callers.initFor(caller, input, init)),
    }),
    runJob: async (name) => (await context.get(ScheduledTasks)).run(name),
    deliver: async (queue, body) => (await context.get(Consumers)).deliver(queue, body),
    idle: () => requests.idle(),
    close,
    [Symbol.asyncDispose]: close,
  };
}

/** Imported late, since tests also run inside workerd, where Workers Assets serves the folder. */
async function staticFilesOn({ name }: Host): Promise<AutoConfiguration[]> {
  return name === "workers" ? [] : [(await import("../../adapters/process/static-files.ts")).staticFiles];
}

function additionsFor(declared: ApplicationOptions, options: TestOptions): Partial<ApplicationOptions> {
  const { overrides = [], beans = [], properties = {}, profiles, packages } = options;
  const forTests = propertySource("test settings", {
    "boot.profiles.active": profiles?.join(),
    "boot.main.log-startup-info": false,
    "boot.datasource.rules": options.database,
    "boot.main.allow-bean-definition-overriding": beans.length ? true : undefined,
  });
  const addProperties = environmentPostProcessor("testProperties", {
    order: Number.MIN_SAFE_INTEGER,
    process(environment) {
      environment.addSource(forTests, { above: "arguments" });
      environment.addSource(propertySource("test properties", properties), { above: "arguments" });
    },
  });
  return {
    beans: [...beans, ...(overrides.length ? overridingBeans(overrides) : [])],
    environmentPostProcessors: [addProperties],
    // So that one test's rows are not the next one's.
    defaultProperties: {
      "boot.datasource.url": "sqlite::memory:",
      "server.route-checks": true,
      ...declared.defaultProperties,
    },
    packages: { ...declared.packages, ...packages },
  };
}
