import { CHAIN, decode, encode } from "../../fixtures/starters-sql/remote/src/wire.js";

/** Notes the members that are read and the calls that are made, for the application to repeat on the real object. */
function recorder(steps) {
  return new Proxy(() => {}, {
    get: (_, name) => (name === CHAIN ? steps : recorder([...steps, name])),
    apply: (_, __, args) => recorder([...steps, args]),
  });
}

export const { db, sql, eb, nested, doNothing } = recorder([]);

/** Has test/fixtures/starters-sql/remote make the call. It gives `value` or `error`. */
export async function attempt(app, call) {
  const response = await app.fetch("/", { method: "POST", body: JSON.stringify(encode(call)) });
  return decode(await response.json());
}

export async function run(app, call) {
  const { value, error } = await attempt(app, call);
  if (error) throw Object.assign(new Error(error.message), error);
  return value;
}
