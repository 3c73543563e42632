import {
  AutoConfigurationsImported,
  allOf,
  anyOf,
  autoConfiguration,
  bean,
  ConditionsReport,
  condition,
  configuration,
  listener,
  not,
  onBean,
  onBinding,
  onEnvironment,
  onMissingBean,
  onMissingPackage,
  onNotWebApplication,
  onPackage,
  onPlatform,
  onProfile,
  onProperty,
  onResource,
  onSingleCandidate,
  onWebApplication,
  propertySource,
  selector,
  token,
} from "edgeboot";
import { describe, expect, test } from "vitest";
import { captureConsole, failureOf, start } from "../support/app.js";

const Clock = token("clock");
const clock = (name, options) => bean(name, { provides: [Clock], create: () => name, ...options });
const time = autoConfiguration("time", { beans: [clock("system", { conditions: [onMissingBean(Clock)] })] });

/** What the import event says of an application. */
async function imports(options, runOptions) {
  const heard = {};
  await start(
    {
      ...options,
      listeners: [
        listener("hear", { on: AutoConfigurationsImported, handle: ({ data }) => Object.assign(heard, data) }),
      ],
    },
    runOptions,
  );
  return heard;
}

describe("defaults", () => {
  test("step aside for a user's bean, wherever that is declared", async () => {
    const clockOf = async (options) => (await start(options)).get(Clock);
    expect(await clockOf({ starters: [time] })).toBe("system");
    expect(
      await clockOf({
        beans: [time, configuration("mine", { beans: [bean("user", { inject: [clock("own")], create() {} })] })],
      }),
    ).toBe("own");
    expect(await clockOf({ beans: [clock("spare", { conditions: [onMissingBean(Clock)] }), clock("own")] })).toBe(
      "own",
    );
  });

  test("a bean brings its starter along, unless it is left out itself", async () => {
    const bringing = (...conditions) => start({ beans: [bean("job", { starters: [time], conditions, create() {} })] });
    expect(await (await bringing()).getAll(Clock)).toEqual(["system"]);
    expect(await (await bringing(onProfile("other"))).getAll(Clock)).toEqual([]);
  });

  test("a starter's bean brings one along too, once, unless that is excluded", async () => {
    const bringing = (name, brought) =>
      autoConfiguration(name, { beans: [bean(`${name}Job`, { starters: [brought], create() {} })] });
    const outer = bringing("outer", bringing("inner", time));
    expect(await (await start({ starters: [outer] })).getAll(Clock)).toEqual(["system"]);
    expect(await (await start({ starters: [outer, time] })).getAll(Clock)).toEqual(["system"]);
    expect(await (await start({ starters: [outer], exclude: [time] })).getAll(Clock)).toEqual([]);
  });

  test("a configuration imports directly or through a selector, each once", async () => {
    const shared = configuration("shared", { beans: [bean("shared", { create: () => 1 })] });
    const choice = selector({ fake: clock("fake"), real: clock("real") }, (environment) => environment.get("clock"));
    const context = await start(
      { beans: [configuration("root", { imports: [shared, choice] }), shared] },
      { env: { CLOCK: "fake" } },
    );
    expect([await context.getAll(Clock), await context.get("shared")]).toEqual([["fake"], 1]);
  });

  test("a configuration's sources rank below the files and above the defaults", async () => {
    const declared = configuration("db", {
      propertySources: [propertySource("inline", { a: "inline", b: "inline", c: "inline" }), "classpath:db.properties"],
    });
    const files = { "application.yml": "a: file", "db.properties": "a=db\nb=db" };
    const { environment } = await start({ beans: [declared], defaultProperties: { c: "default" } }, { files });
    expect(["a", "b", "c"].map((key) => environment.get(key))).toEqual(["file", "db", "inline"]);
  });
});

describe("order and exclusion", () => {
  const auto = (name, options) => autoConfiguration(name, options ?? {});

  test("by name, then order, then before and after; one of each name", async () => {
    const starters = [
      auto("d", { order: 9, before: ["b"] }),
      auto("c", { order: -1, after: ["unknown"] }),
      auto("b"),
      auto("a"),
      auto("a"),
    ];
    expect((await imports({ starters })).imported).toEqual(["c", "a", "d", "b"]);
  });

  test("a chain through one that is excluded or unlisted still orders its ends", async () => {
    const middle = auto("m", { after: ["z"] });
    expect(await imports({ starters: [auto("a", { after: ["m"] }), middle, auto("z")], exclude: ["m"] })).toEqual({
      imported: ["z", "a"],
      excluded: ["m"],
    });
    expect((await imports({ starters: [auto("a", { after: [middle] }), auto("z")] })).imported).toEqual(["z", "a"]);
  });

  test("a cycle is reported", async () => {
    const error = await failureOf({ starters: [auto("a", { after: ["b"], before: ["b"] }), auto("b")] });
    expect(error).toMatchObject({ code: "EB_AUTOCONFIGURATION_CYCLE", facts: { cycle: ["a", "b", "a"] } });
  });

  test("exclusions add up, and an unknown name is ignored", async () => {
    const starters = ["a", "b", "c", "d"].map((name) => auto(name));
    const heard = await imports(
      { starters, exclude: [starters[0], "b"] },
      { env: { SPRING_AUTOCONFIGURE_EXCLUDE: "c,org.example.Gone" } },
    );
    expect(heard).toEqual({ imported: ["d"], excluded: ["a", "b", "c"] });
  });

  test("an exclusion also holds for one that is imported", async () => {
    expect(
      await (await start({ starters: [auto("outer", { imports: [time] })], exclude: ["time"] })).getAll(Clock),
    ).toEqual([]);
  });

  test("excluding an ordinary configuration fails", async () => {
    const plain = configuration("plain", {});
    for (const exclusion of [plain, "plain"])
      expect(await failureOf({ beans: [plain], exclude: [exclusion] })).toMatchObject({ code: "EB_EXCLUDE_INVALID" });
  });

  test.for(["--boot.autoconfigure.enabled=false", "--spring.boot.enableautoconfiguration=false"])(
    "%s switches all off",
    async (argument) => {
      expect((await imports({ starters: [time] }, { args: [argument] })).imported).toEqual([]);
    },
  );
});

describe("conditions", () => {
  async function evaluate(condition, runOptions, beans = []) {
    const context = await start(
      { beans: [bean("subject", { conditions: [condition], create() {} }), ...beans] },
      runOptions,
    );
    const { matched, outcomes } = (await context.get(ConditionsReport)).evaluations[0];
    expect(context.definitions("subject")).toHaveLength(Number(matched));
    return [matched, outcomes[0].reason];
  }

  test.for([
    ["TRUE", [true, true, false, false]],
    ["False", [false, false, true, false]],
    ["Blue", [true, false, false, true]],
    ...["", "off", "0", "yes"].map((value) => [value, [true, false, false, false]]),
  ])("onProperty compares %j as text", async ([value, expected]) => {
    const outcomes = [];
    for (const havingValue of [undefined, "true", "false", "blue"])
      outcomes.push((await evaluate(onProperty("f", { havingValue }), { args: [`--f=${value}`] }))[0]);
    expect(outcomes).toEqual(expected);
  });

  const given = {
    args: ["--a.b=hunter2", "--list[0]=true", "--boot.profiles.active=qa,eu"],
    env: { QUEUE: {} },
    files: { "data/seed.sql": "", "node_modules/pg/package.json": "{}" },
  };
  test.for([
    [onProperty("b", { prefix: "a" }), true, "a.b is set in argument --a.b"],
    [onProperty(["a.b", "list"]), false, "list is not set"],
    [onProperty("x", { matchIfMissing: true, havingValue: "on" }), true, "x is not set"],
    [onProfile("qa & !us"), true, 'the profiles (qa, eu) match "qa & !us"'],
    [onProfile("live", "us"), false, 'the profiles (qa, eu) do not match "live" or "us"'],
    [onPackage("pg/lib"), true, 'package "pg/lib" is installed'],
    [onMissingPackage("mysql2"), true, 'package "mysql2" is not installed'],
    [onResource("./data/seed.sql"), true, 'resource "./data/seed.sql" is there'],
    [onResource("data/"), true, 'resource "data/" is there'],
    [onResource("seed.sql"), false, 'resource "seed.sql" is not there'],
    [onBinding("QUEUE"), true, 'binding "QUEUE" is bound'],
    [onBinding("constructor"), false, 'binding "constructor" is not bound'],
    [onWebApplication(), false, "the web application type is none"],
    [onNotWebApplication(), true, "the web application type is none"],
    [onPlatform("lambda", "node"), true, "the platform is node"],
    [
      onEnvironment("a.b is long", (environment) => environment.get("a.b").length > 9),
      false,
      "it is not true that a.b is long",
    ],
    [allOf(onPlatform("node"), onProperty("x")), false, "x is not set"],
    [anyOf(onPlatform("bun"), not(onProperty("x"))), true, "x is not set"],
    [anyOf(anyOf(onProperty("x"), onProperty("y")), onProperty("x")), false, "x is not set, and y is not set"],
    [onBean(Clock), true, '"clock" is provided by "one", "two"'],
    [onBean("three"), false, '"three" is provided by no bean'],
    [not(onMissingBean("two")), true, '"two" is provided by "two"'],
    [onSingleCandidate(Clock), false, '"clock" is provided by "one", "two"'],
  ])("$0.name: $2", async ([condition, ...expected]) => {
    expect(await evaluate(condition, given, [clock("one"), clock("two")])).toEqual(expected);
  });

  describe("with reasons of the application's own", () => {
    const saying = (reason) => condition("own", { evaluate: () => ({ matched: true, reason }) });

    test("a combination drops a repeated reason, and cuts none", async () => {
      const [eu, us] = [saying("eu is up, and it is warm"), saying("us is up, and it is warm")];
      expect(await evaluate(allOf(eu, not(not(anyOf(us, eu)))))).toEqual([
        true,
        "eu is up, and it is warm, and us is up, and it is warm",
      ]);
    });

    test("a condition may reword a combination's outcome", async () => {
      const both = allOf(saying("a"), saying("b"));
      const reworded = condition("own", { evaluate: (seen) => ({ ...both.evaluate(seen), reason: "all is well" }) });
      expect(await evaluate(allOf(reworded, saying("c")))).toEqual([true, "all is well, and c"]);
    });

    test("the report shows a combination's reason and not its parts", async () => {
      const conditions = [allOf(saying("a"), saying("b"))];
      const context = await start({ beans: [bean("subject", { conditions, create() {} })] });
      expect((await context.get(ConditionsReport)).evaluations[0].outcomes).toStrictEqual([
        { condition: "allOf", matched: true, reason: "a, and b" },
      ]);
    });
  });

  test("a primary bean is a single candidate", async () => {
    expect((await evaluate(onSingleCandidate(Clock), {}, [clock("one"), clock("two", { primary: true })]))[0]).toBe(
      true,
    );
  });

  test.for(["--debug", "--boot.debug=true"])("%s prints the report", async (argument) => {
    const lines = captureConsole();
    const starters = [
      time,
      autoConfiguration("mail", { conditions: [onPlatform("node"), onProperty("mail.host")] }),
      autoConfiguration("gone", {}),
    ];
    await start({ starters, exclude: ["gone"] }, { args: [argument] });
    expect(lines).toContain(`CONDITIONS REPORT

Matched:
  system
    + "clock" is provided by no bean (onMissingBean)

Not matched:
  mail
    + the platform is node (onPlatform)
    - mail.host is not set (onProperty)

Excluded:
  gone

Unconditional:
  time`);
  });
});
