import { application } from "edgeboot";
import { principal, security } from "edgeboot/security";
import { testApplication } from "edgeboot/testing";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
import { onTestFinished } from "vitest";

export const SECRET = "a secret of thirty-two characters or more";

export const me = routes("me", { create: () => new Hono().all("/me", (c) => c.json(principal(c))) });

export const on = (build, options) => routes("api", { ...options, create: () => build(new Hono()) });

export const ok = (c) => c.text("ok");

/** Starts an application with the security starter. `settings` lie below `boot.security`. */
export async function secured(beans, settings = {}, { starters = [], properties, ...options } = {}) {
  const app = application({ name: "shop", beans, starters: [security, ...starters] });
  const started = await testApplication(app, {
    properties: { boot: { security: settings }, ...properties },
    ...options,
  });
  onTestFinished(() => started.close());
  return started;
}

/** The error beneath a start that fails. */
export async function refusalOf(...setup) {
  let error = await secured(...setup).then(
    () => new Error("It started"),
    (thrown) => thrown,
  );
  while (error.code === "EB_BEAN_FAILED") error = error.cause;
  return error;
}

export const statusOf = async (client, path, init) => (await client.fetch(path, init)).status;
