// Random applications as plain data, and the declarations that each stands for.
import * as fc from "fast-check";
// As in a bundle. Under Node the package's root would also read the disk.
import * as boot from "../../lib/src/index.js";

const { setting } = boot;
const rarely = (arbitrary, otherwise, odds = 6) =>
  fc.oneof({ weight: odds, arbitrary: fc.constant(otherwise) }, { weight: 1, arbitrary });
const index = fc.nat(2);

const CONDITIONS = {
  profile: () => boot.onProfile("qa"),
  notProfile: () => boot.onProfile("!prod"),
  property: () => boot.onProperty("shop.fast"),
  propertyValue: () => boot.onProperty("shop.mode", { havingValue: "a", matchIfMissing: true }),
  secret: () => boot.onProperty("vault.token"),
  secretValue: () => boot.onProperty("vault.token", { havingValue: "kept" }),
  secretVariable: () => boot.not(boot.onBinding("API_TOKEN")),
  binding: () => boot.onBinding("STORE"),
  bean: (tokens) => boot.onBean(tokens[0]),
  missingBean: (tokens) => boot.onMissingBean(tokens[1]),
  either: () => boot.anyOf(boot.onProfile("eu"), boot.not(boot.onBinding("FLAG"))),
  ownWithInputs: () =>
    boot.condition("manyShards", {
      inputs: [1],
      evaluate({ environment }) {
        const { length } = environment.bind("shop.shards", setting.list(setting.string(), []));
        return { matched: length > 1, reason: `there are ${length}` };
      },
    }),
  own: () => boot.onEnvironment("the title is long", (environment) => environment.get("shop.title")?.length > 3),
};

const SETTINGS = [
  () =>
    boot.properties("shop", { title: setting.string("Shop"), fast: setting.boolean(false), mode: setting.string("") }),
  () => boot.properties("limits", { wait: setting.duration("5s"), size: setting.optional(setting.size()) }),
  () => boot.properties("vault", { token: setting.secret("none"), site: setting.optional(setting.url()) }),
  () => boot.property("prices", setting.map(setting.number(), {})),
  () => boot.property("shop.shards", setting.list(setting.string(), [])),
  () => boot.property("extra", setting.optional(setting.unknown())),
];

const ENTRIES = [
  ["shop.title", "Tea"],
  ["shop.title", "${BRAND:Plain} shop"],
  ["shop.titel", "slip"],
  ["shop.fast", "true"],
  ["shop.fast", "${SPEED:false}"],
  ["shop.mode", "b"],
  ["shop.shards", "a,b"],
  ["limits.wait", "1h30m"],
  ["limits.size", "8KB"],
  ["vault.token", "${API_TOKEN:unset}"],
  ["vault.site", "https://example.com/a"],
  ["prices.tea", "3"],
  ["extra.a.b", "c"],
  ["logging.level.shop", "debug"],
  ["boot.main.lazy-initialization", "true"],
  ["boot.main.allow-bean-definition-overriding", "true"],
  ["server.cors.allowed-origins", "*"],
];

const VARIABLES = [
  ["AWS_REGION", "eu-west-1"],
  ["BRAND", "Fine"],
  ["API_TOKEN", "s3cret-value"],
  ["VAULT_TOKEN", "other-s3cret"],
  ["VAULT_SITE", "https://example.org"],
  ["LIMITS_WAIT", "2s"],
  ["LIMITS_WAIT", "soon"],
  ["PRICES_MILK", "2"],
  ["PRICES", { cake: 4 }],
  ["LOGGING_LEVEL_SHOP", "warn"],
  ["SHOP_TITLE", "Coffee"],
  ["SHOP_FAST", "false"],
  ["shop.fast", "on"],
  ["SHOP", { mode: "a", shards: ["x", "y"] }],
  ["SHOP_SHARDS_0", "x"],
  ["SPEED", "true"],
  ["FLAG", "1"],
  ["STORE", "text"],
  ["SPRING_AUTOCONFIGURE_EXCLUDE", "starter0"],
  ["BOOT_APPLICATION_JSON", '{"shop":{"mode":"a"}}'],
  ["BOOT_CONFIG_NAME", "application-qa"],
  ["SERVER_CORS_ALLOWED_ORIGINS", "https://a.example"],
];

const conditions = rarely(fc.array(fc.constantFrom(...Object.keys(CONDITIONS)), { minLength: 1, maxLength: 2 }), [], 2);
const dependency = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(fc.constant("settings"), fc.nat(SETTINGS.length - 1)) },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom("earlier", "optionalEarlier", "provider"), fc.nat(8)) },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom("all", "optional"), index) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom("token", "environment"), index) },
);
const bean = fc.record({
  name: rarely(fc.constant("twin"), undefined, 12),
  home: fc.constantFrom("beans", "beans", "injected", "group", "starter0", "starter1"),
  inject: fc.array(dependency, { maxLength: 3 }),
  provides: rarely(index, undefined, 2),
  conditions,
  order: rarely(index, undefined, 3),
  trait: rarely(fc.constantFrom({ primary: true }, { fallback: true }, { lazy: true }, { scope: "prototype" }), {}, 2),
  fails: rarely(fc.constant(true), false, 30),
});
const document = fc.array(fc.constantFrom(...ENTRIES), { maxLength: 4 });

export const apps = fc.record({
  beans: fc.array(bean, { minLength: 1, maxLength: 8 }),
  groupConditions: conditions,
  starterConditions: conditions,
  files: fc.record({ base: document, qa: document, prod: document, eu: document }),
  defaults: rarely(document, []),
  hook: rarely(fc.constantFrom("factoryPostProcessor", "addsSecret", "addsDecision", "initializer"), undefined, 2),
});

/** `bound` stands for a binding, which the build and a start each have in a form of their own. */
export const deployments = fc.record({
  profile: rarely(fc.constantFrom("qa", "prod", "eu", "qa,eu"), undefined, 1),
  variables: fc.array(fc.constantFrom(...VARIABLES), { maxLength: 2 }),
  bound: rarely(fc.constant(true), false, 3),
});

export function envOf({ profile, variables, bound }, binding) {
  return {
    ...(bound && { STORE: binding }),
    ...Object.fromEntries(variables),
    ...(profile && { BOOT_PROFILES_ACTIVE: profile }),
  };
}

export function contentsOf({ files: { base, qa, prod, eu } }) {
  const lines = (entries) => entries.map(([key, value], line) => [key, value, line + 1, 1]);
  return {
    "application.yml": [lines(base), lines([["boot.config.activate.on-profile", "eu"], ...eu])],
    "application-qa.yml": [lines(qa)],
    "application-prod.properties": [lines(prod)],
  };
}

/** New values each time, as each process that loads an application has. What its beans and listeners see goes to `trace`. */
export function declare(spec, trace = []) {
  const tokens = [0, 1, 2].map((n) => boot.token(`token${n}`));
  const settings = SETTINGS.map((make) => make());
  const conditionsOf = (names) => names.map((name) => CONDITIONS[name](tokens));
  const definitions = [];
  const keyOf = ([kind, n]) => {
    const earlier = definitions[n % definitions.length] ?? boot.Platform;
    if (kind === "settings") return settings[n];
    if (kind === "earlier") return earlier;
    if (kind === "optionalEarlier") return boot.optional(earlier);
    if (kind === "provider") return boot.provider(earlier);
    if (kind === "environment") return boot.Environment;
    return kind === "token" ? tokens[n] : (kind === "all" ? boot.all : boot.optional)(tokens[n]);
  };
  const shown = (value) => (value?.sources ? value.get("shop.title") : value?.env || value?.get ? "other" : value);

  for (const [n, { name = `bean${n}`, inject, provides, conditions, order, trait, fails }] of spec.beans.entries()) {
    const create = (...beans) => {
      trace.push(["create", name, beans.map(shown)]);
      if (fails) throw new Error("It fails");
      return `${name} (${n})`;
    };
    const keys = provides === undefined ? [] : [tokens[provides]];
    const options = { inject: inject.map(keyOf), provides: keys, conditions: conditionsOf(conditions), order, create };
    definitions.push(boot.bean(name, { ...options, ...trait, destroy: () => trace.push(["destroy", name]) }));
  }
  const at = (home) => definitions.filter((_, n) => spec.beans[n].home === home);
  const adding = (values) => [
    {
      name: "vault",
      process: (environment) => environment.addSource(boot.propertySource("vault", values, { secret: true })),
    },
  ];
  const process = (registry) => {
    registry.update("bean0", { lazy: true });
    registry.register(
      boot.bean("late", { conditions: conditionsOf(["binding"]), inject: [settings[1]], create: () => 1 }),
    );
  };
  const heard = ({ type, data }) => trace.push([type.name, data.state ?? data.error?.code]);

  return boot.application({
    name: "random",
    beans: [
      ...at("beans"),
      boot.configuration("group", { conditions: conditionsOf(spec.groupConditions), beans: at("group") }),
      ...(spec.hook === "factoryPostProcessor" ? [boot.factoryPostProcessor("tune", { process })] : []),
      boot.runner("greet", { inject: [boot.logger("shop")], run: (_, log) => log.debug("Hello") }),
      boot.bean("sink", { provides: [boot.LogSink], create: () => (record) => logged(record, trace) }),
    ],
    starters: [
      boot.autoConfiguration("starter0", { after: ["starter1"], beans: at("starter0") }),
      boot.autoConfiguration("starter1", { conditions: conditionsOf(spec.starterConditions), beans: at("starter1") }),
    ],
    listeners: [boot.listener("ears", { handle: heard })],
    defaultProperties: Object.fromEntries(spec.defaults),
    environmentPostProcessors: {
      addsSecret: adding({ "vault.token": "kept" }),
      addsDecision: adding({ "shop.fast": true }),
    }[spec.hook],
    initializers: spec.hook === "initializer" ? [{ name: "more", initialize: (_, add) => add(definitions[0]) }] : [],
    startupRecorder: {
      start: (step, tags) => () => tags?.name?.startsWith("staticFiles") || trace.push([step, tags?.name]),
    },
  });
}

function logged({ level, message }, trace) {
  // It has the time in it, and the test kit leaves it out.
  if (!message.startsWith("Started")) trace.push([level, message]);
}
