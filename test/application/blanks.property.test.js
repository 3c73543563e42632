import { packagedFiles } from "edgeboot/packaging";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { workersHost } from "../../lib/adapters/workers/host.js";
import { Launch } from "../../lib/src/application/launch.js";
import { planEach } from "../../lib/src/cli/build/plans/deployments.js";
import * as boot from "../../lib/src/index.js";
import { captureConsole } from "../support/app.js";

const { boolean, list, number, object, optional, secret, string } = boot.setting;

const FIELDS = {
  required: secret(),
  text: string(),
  optional: optional(secret()),
  withDefault: secret("a default"),
  textWithDefault: string("plain"),
  number: number(1),
  flag: boolean(false),
  list: list(secret(), []),
  nested: object({ key: optional(secret()) }),
  optionalGroup: optional(object({ key: secret() })),
};

const KEYS = ["vault.api-key", "vault.api.key", "vault.site", "vault.site.key", "other"];
const WRITTEN = [
  "in a file",
  "7",
  "${KEY}",
  "${KEY:in a default}",
  "${KEY:${SITE:}}",
  "a ${KEY:}",
  "${${KEY:other}:x}",
];
const NAMES = [
  "VAULT_APIKEY",
  "VAULT_API_KEY",
  "vault_api_key",
  "VAULT_SITE",
  "VAULT_SITE_KEY",
  "KEY",
  "SITE",
  "VAULT",
];
const TEXTS = ["s3cret-one", " s3cret, two ", "pg://ann:s3cret-three@db"];
const OTHER_VALUES = ["", " ", "${other:none}", "other", 7, { site: "inside" }];

const field = fc.constantFrom(...Object.keys(FIELDS));
const textField = fc.constantFrom("required", "text", "optional", "withDefault");
const shapes = fc.record({ apiKey: fc.oneof(textField, field), api: field, site: field }, { requiredKeys: ["apiKey"] });
const files = fc.dictionary(
  fc.constantFrom(...KEYS),
  fc.constantFrom(...WRITTEN, "${vault.api-key:}", "${vault.site:}"),
  { maxKeys: 2 },
);
const value = fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...TEXTS) }, fc.constantFrom(...OTHER_VALUES));
const variables = fc.oneof(
  fc.dictionary(fc.constantFrom(...NAMES), value, { maxKeys: 2 }),
  fc.dictionary(fc.constantFrom("VAULT_API_KEY", "VAULT_SITE", "KEY"), value, { minKeys: 1, maxKeys: 2 }),
);

/** Gives a function that starts the application with some variables, by its plan or without. */
async function deploy(settings, written, foreseen = {}) {
  const contents = { "application.yml": [Object.entries(written).map((entry, line) => [...entry, line + 1, 1])] };
  const declared = boot.application({ name: "shop", beans: [settings] });
  const app = declared.with({ files: packagedFiles(contents) });
  const subject = { application: declared.options, host: workersHost, contents };
  const json = JSON.stringify(await planEach(subject, [{ name: "foreseen", variables: foreseen }]));
  expect(json).not.toContain("s3cret");
  const planned = app.with({ plans: JSON.parse(json) });

  return async (env, { withPlan = true } = {}) => {
    const launch = new Launch((withPlan ? planned : app).options, workersHost, { env });
    try {
      await using context = await launch.start();
      const masked = [...TEXTS, ...WRITTEN, "a default"].map((text) => launch.logging.masker.mask(text));
      return { seen: { value: await context.get(settings), masked }, usedBinder: hasEnvironment(context) };
    } catch ({ code, description }) {
      return { seen: { code, description }, usedBinder: true };
    }
  };
}

function hasEnvironment(context) {
  try {
    return !!context.environment;
  } catch {
    return false;
  }
}

test("a value whose blanks were filled is the binder's, and so is what the log masks", async () => {
  captureConsole();
  let filled = 0;
  const starts = fc.array(variables, { minLength: 6, maxLength: 6 });
  const property = fc.asyncProperty(shapes, files, variables, starts, async (shape, written, foreseen, others) => {
    const fields = Object.entries(shape).map(([name, kind]) => [name, FIELDS[kind]]);
    const start = await deploy(boot.properties("vault", Object.fromEntries(fields)), written, foreseen);
    for (const env of [foreseen, ...others]) {
      const { seen, usedBinder } = await start(env);
      expect(seen).toStrictEqual((await start(env, { withPlan: false })).seen);
      if (!usedBinder && JSON.stringify(seen.value).includes("s3cret")) filled++;
    }
  });
  await fc.assert(property, { numRuns: Number(process.env.EDGEBOOT_RUNS ?? 100) });
  expect(filled).toBeGreaterThan(20);
});

test.for([
  ["a required secret", secret(), {}, "MAIL_API_KEY"],
  ["the same in Spring's spelling", secret(), {}, "MAIL_APIKEY"],
  ["an optional secret", optional(secret()), {}, "MAIL_API_KEY"],
  ["a secret that a file has for development", secret(), { "mail.api-key": "for development" }, "MAIL_API_KEY"],
  ["a whole placeholder", string(), { "mail.api-key": "${SMTP:none}" }, "SMTP"],
])("%s is filled in with no binder", async ([, setting, written, name]) => {
  captureConsole();
  const start = await deploy(boot.property("mail.api-key", setting), written);
  const { seen, usedBinder } = await start({ [name]: TEXTS[0] });
  expect([seen.value, seen.masked[0], usedBinder]).toEqual([TEXTS[0], "******", false]);
});

test("so is a text that the Wrangler config sets, whatever it is at the start", async () => {
  captureConsole();
  const start = await deploy(boot.properties("shop", { title: string("Shop") }), {}, { SHOP_TITLE: "Tea" });
  expect(await start({ SHOP_TITLE: "Coffee" })).toMatchObject({
    seen: { value: { title: "Coffee" } },
    usedBinder: false,
  });
  expect(await start({})).toMatchObject({ seen: { value: { title: "Shop" } }, usedBinder: false });
});
