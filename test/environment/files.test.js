import { packagedFiles } from "edgeboot/packaging";
import { describe, expect, test } from "vitest";
import { captureConsole, failureOf, start } from "../support/app.js";

const YAML = "shop:\n  name: Café “€”\n  motd: |\n    one\n    two\n---\nshop.tags:\n  - a\n";
const PROPERTIES = "shop.name=Café “€”\nshop.motd=one\\n\\\n  two\\n\n#---\nshop.tags[0]=a\n";
const CODE_PAGE = { "“": 0x93, "”": 0x94, "€": 0x80 };

const FORMS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 with no mark": (text) => Buffer.from(text, "utf16le"),
  "Windows-1252": (text) => Buffer.from([...text].map((letter) => CODE_PAGE[letter] ?? letter.charCodeAt(0))),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
};

async function expectCleanValues(files) {
  const { environment } = await start({}, { files });
  expect(["name", "motd", "tags[0]"].map((key) => environment.get(`shop.${key}`))).toEqual([
    "Café “€”",
    "one\ntwo\n",
    "a",
  ]);
}

describe("files as people save them", () => {
  test.for(Object.keys(FORMS))("%s", async (form) => {
    await expectCleanValues({ "application.yml": FORMS[form](YAML) });
    await expectCleanValues({ "application.properties": FORMS[form](PROPERTIES) });
  });

  test("trailing spaces in YAML", () => expectCleanValues({ "application.yml": YAML.replaceAll("\n", " \t \n") }));

  test.for([
    ["a:\n\tb: hunter2", "application.yml:2:1: a tab is used to indent"],
    ["a: 1\nb: 2\na: hunter2", 'application.yml:3:1: duplicate key "a"'],
    ["a: hunter2: x", "application.yml:1:4: a value holds ': '"],
    ["a: *hunter2", "application.yml:1:4: a value begins with *"],
    ["a: *", "application.yml:1:4: a value begins with * or &"],
    ["a: !hunter2", "application.yml:1:4: a value begins with !"],
    ["a: @hunter2", "application.yml:1:4: a value begins with a reserved character"],
    ["a: @hunter2.version@", "application.yml:1:4: the value has an @…@ token for Maven's resource filtering"],
    ["a:\n\u00a0\u00a0b: hunter2", "application.yml:2:1: a no-break or wide space is used to indent"],
    ["a:\n \u00a0b: hunter2", "application.yml:2:2: a no-break or wide space"],
    ["a:\n\u3000b: hunter2", "application.yml:2:1: a no-break or wide space"],
    ["a:\n  b:\u00a0hunter2", "application.yml:2:5: a no-break or wide space"],
    ["a:\n  -\u00a0hunter2", "application.yml:2:4: a no-break or wide space"],
    [Buffer.concat([FORMS["UTF-16LE"]("a: 1\r\n"), Buffer.from("b: hunter2\n")]), "yml:2:1: the file begins as UTF-16"],
    [
      Buffer.concat([FORMS["UTF-16LE"]("a: 1\r\n"), Buffer.from("bb: hunter2\n")]),
      "yml:2:1: the file begins as UTF-16",
    ],
    ["a=hunter2", "application.yml:1:1: the document is not a map"],
    [Buffer.from([...Buffer.from("a: é\nb: "), 0xe9]), "application.yml:2:4: the file is neither all UTF-8"],
    [
      Buffer.from([...Buffer.from("a: "), 0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2]),
      "application.yml:1:4: the file is in a code page other",
    ],
    [Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), "UTF-32"],
  ])("%j gets its place and cause, and no quote", async ([content, message]) => {
    const error = await failureOf({}, { files: { "application.yml": content } });
    expect(error).toMatchObject({ code: "EB_CONFIG_SYNTAX", description: expect.stringContaining(message) });
    expect(error.message).not.toContain("hunter2");
  });

  test("a no-break space inside a value is text", async () => {
    const content = 'a: Prix:\u00a05\nb: |\n  \u00a0x\nc: "y\n  \u00a0z"';
    const { environment } = await start({}, { files: { "application.yml": content } });
    expect(["a", "b", "c"].map((key) => environment.get(key))).toEqual(["Prix:\u00a05", "\u00a0x\n", "y \u00a0z"]);
  });

  test("files that were joined keep the key after the seam", async () => {
    const { environment } = await start({}, { files: { "application.yml": "\ufeffa: 1\n\ufeffb: 2" } });
    expect(environment.get("b")).toBe("2");
  });

  test("Maven's tokens are warned of, and an address or a password is none", async () => {
    const lines = captureConsole();
    const content = "v=v@project.x@\nname=Shop @project.version@\nstage=@stage@\nmail=a@b.c,@d.e\npassword=@pw@";
    await start({}, { files: { "application.properties": content } });
    const warned = lines.flatMap((line) => /properties:(\d): \w+: .*Maven's.*APP_VERSION/.exec(line)?.[1] ?? []);
    expect(warned).toEqual(["2", "3"]);
  });

  test("a duplicate key in a .properties file is warned of, and the later wins as in Spring", async () => {
    const lines = captureConsole();
    const { environment } = await start({}, { files: { "application.properties": "a=1\na=2" } });
    expect([environment.get("a"), lines.join()]).toEqual([
      "2",
      expect.stringContaining("application.properties:2: duplicate key a replaces the one on line 1"),
    ]);
  });

  test("a file that is both packaged and beside the bundle is warned of once", async () => {
    const lines = captureConsole();
    const packaged = packagedFiles({ "application.properties": [[1, 2].map((line) => ["a", String(line), line, 3])] });
    await start({ files: packaged }, { files: { "application.properties": "a=1\na=2" } });
    expect(lines.filter((line) => line.includes("duplicate key"))).toHaveLength(1);
  });

  test("a config tree passes over files that are not text, and is secret by its path", async () => {
    const files = { "secrets/pin": "${1}\n", "secrets/store.p12": Buffer.from([48, 130, 0, 0]), "maps/zone": "eu" };
    const { environment } = await start(
      {},
      { files, args: ["--boot.config.import=configtree:secrets/,configtree:maps/"] },
    );
    expect(["pin", "store.p12", "zone"].map((key) => environment.property(key))).toMatchObject([
      { value: "${1}", secret: true },
      undefined,
      { value: "eu", secret: false },
    ]);
  });

  test("a config tree names a value that it cannot decode", async () => {
    const lines = captureConsole();
    const files = { "maps/title": Buffer.from([0xc3, 0xfb, 0xb3, 0xc6]) };
    await start({}, { files, args: ["--boot.config.import=configtree:maps/"] });
    expect(lines.join()).toMatch(/maps\/title:1:.* It gives no property/);
  });

  test("a document for Kubernetes applies only there", async () => {
    const files = { "application.yml": "spring.config.activate.on-cloud-platform: kubernetes\nzone: pod" };
    expect((await start({}, { files })).environment.get("zone")).toBeUndefined();
    expect((await start({}, { files, env: { KUBERNETES_SERVICE_HOST: "x" } })).environment.get("zone")).toBe("pod");
  });

  test.for(["active", "include", "group.qa"])(
    "profiles.%s in an on-profile document fails, active or not",
    async (key) => {
      const error = await failureOf(
        {},
        { files: { "application.yml": `boot.config.activate.on-profile: qa\nboot.profiles.${key}: eu` } },
      );
      expect(error).toMatchObject({
        code: "EB_PROFILE_MISPLACED",
        facts: { origin: expect.stringContaining("application.yml:2") },
      });
    },
  );
});

describe("limits", () => {
  const lines = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("\n");

  test.for([
    ["file size", "application.properties", "#".repeat(8 * 2 ** 20 + 1)],
    ["brackets", "application.yml", `a: ${"[".repeat(1_000_000)}`],
    ["indents", "application.yml", lines(200, (n) => `${" ".repeat(n)}a:`)],
    ["dashes", "application.yml", `a:\n${"- ".repeat(200_000)}x`],
    ["dots in a key", "application.properties", `${"a.".repeat(200)}a=1`],
    ["aliases", "application.yml", `l0: &l0 [x, x]\n${lines(40, (n) => `l${n + 1}: &l${n + 1} [*l${n}, *l${n}]`)}`],
    [
      "merges",
      "application.yml",
      `l0: &l0 {a: 1}\n${lines(40, (n) => `l${n + 1}: &l${n + 1} {<<: [*l${n}, *l${n}]}`)}`,
    ],
    ["an alias of itself", "application.yml", "a: &a [*a]"],
  ])("%s", async ([, name, content]) => {
    expect(await failureOf({}, { files: { [name]: content } })).toMatchObject({ code: "EB_CONFIG_LIMIT" });
  });

  test.for([
    ["doubling", `${lines(60, (n) => `k${n}=\${k${n + 1}}\${k${n + 1}}`)}\nk60=`],
    ["length", `k0=${"${big}".repeat(2000)}\nbig=${"x".repeat(1000)}`],
    ["depth", `k0=${"${a:".repeat(5000)}${"}".repeat(5000)}`],
  ])("placeholders: %s", async ([, content]) => {
    const { environment } = await start({}, { files: { "application.properties": content } });
    expect(() => environment.get("k0")).toThrow(expect.objectContaining({ code: "EB_CONFIG_LIMIT" }));
  });

  test("20,000 keys are within them", async () => {
    const { environment } = await start({}, { files: { "application.yml": lines(20_000, (n) => `key${n}: ${n}`) } });
    expect(environment.get("key19999")).toBe("19999");
  });
});
