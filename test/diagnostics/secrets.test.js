import { bean, LogSink, logger, properties, property, setting } from "edgeboot";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { captureConsole, failureOf, start } from "../support/app.js";
import { serve } from "../web/support.js";

const SECRET = 'tr0ub4dor "&" 3';
const key = property("mail.login", setting.secret());
const refused = (secret) => new Error(`refused ${secret}`, { cause: new Error(`sent ${JSON.stringify({ secret })}`) });

test("the start-up report and the thrown error mask a secret, causes and stacks included", async () => {
  const lines = captureConsole();
  const mailer = bean("mailer", { inject: [key], create: (secret) => Promise.reject(refused(secret)) });
  const error = await failureOf({ beans: [mailer] }, { env: { MAIL_LOGIN: SECRET } });
  expect(lines.join()).toMatch(/refused \*{6}.*"secret":"\*{6}"/s);
  expect([...lines, error.stack, error.description, error.cause.stack, error.cause.cause.message].join()).not.toContain(
    "tr0ub",
  );
});

test("a failed request masks it in the log and in the problem, as it does a variable that no setting reads", async () => {
  const lines = captureConsole();
  const api = routes("api", {
    inject: [key],
    create: (secret) => new Hono().get("/", () => Promise.reject(refused(`${secret} tr0ub-by-name`))),
  });
  const app = await serve([api], {
    "mail.login": SECRET,
    "other.api-key": "tr0ub-by-name",
    "server.error": { "include-message": "always", "include-stacktrace": "always" },
  });
  const problem = await app.json("/");
  expect(problem.detail).toBe("refused ****** ******");
  expect(lines.join()).toContain("A request failed");
  expect(lines.join() + problem.trace).not.toContain("tr0ub");
});

test("a sink gets masked copies, and the very objects that hold no secret", async () => {
  const records = [];
  const clean = new RangeError("clean");
  const settings = properties("db", { url: setting.url(), keys: setting.list(setting.secret()) });
  const user = bean("user", {
    inject: [settings, logger("shop")],
    create({ url, keys }, log) {
      const nested = { keys };
      nested.self = nested;
      log.warn(`as ${keys[0]}`, { error: refused(decodeURIComponent(url.password)), nested, clean });
      return {};
    },
  });
  const sink = bean("sink", { provides: [LogSink], create: () => (record) => void records.push(record) });
  await start(
    { beans: [sink, user] },
    { env: { DB_URL: "postgres://app:two%20words@db/x", DB_KEYS: "line-one\nline-two" } },
  );
  const { message, fields } = records.find((record) => record.logger === "shop");
  expect([message, fields.error.message, fields.nested.self.keys]).toEqual(["as ******", "refused ******", ["******"]]);
  expect(fields.error.stack + fields.error.cause.stack).not.toContain("words");
  expect(fields.clean).toBe(clean);
});

test.each(["pass word", "12 monkeys", "p@ss word", "a/b c#d"])(
  "a bind failure hides the password %j",
  async (password) => {
    const lines = captureConsole();
    const user = bean("user", { inject: [property("db.address", setting.url())], create: () => ({}) });
    await failureOf({ beans: [user] }, { env: { DB_ADDRESS: `postgres://app:${password}@bad host/db` } });
    expect(lines.join()).toContain('"postgres://app:******@bad host/db"');
  },
);

test("a port is no password", async () => {
  const lines = captureConsole();
  const text = "http://localhost:8080 and http://[::1]:80/a refused ann@example.com";
  await start({ beans: [bean("user", { inject: [logger("shop")], create: (log) => [log.warn(text)] })] });
  expect(lines.join()).toContain(text);
});
