import type { Context } from "hono";
import { html } from "hono/html";
import type { Registration } from "./registrations.ts";

export interface Choice {
  readonly registrations: readonly Registration[];
  readonly chooser: string;
  readonly returnTo: string;
  readonly hasLoggedOut: boolean;
}

/** The page for an application that has none of its own in `boot.security.login.page`. */
export function chooserPage(c: Context, choice: Choice): Response | Promise<Response> {
  const { registrations, chooser, returnTo, hasLoggedOut } = choice;
  const query = new URLSearchParams({ return: returnTo });
  const links = registrations.map(
    ({ id, name }) => html`<p><a href="${chooser}/${id}?${query.toString()}">Continue with ${name}</a></p>`,
  );
  c.header("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'");
  return c.html(html`<!doctype html>
<html lang="en">
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>Sign in</title>
  <style>
    :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; }
    main { max-width: 22rem; margin: 20vh auto; padding: 0 1rem; text-align: center; }
    a { display: block; padding: 0.6rem; border: 1px solid; border-radius: 0.4rem; text-decoration: none; }
  </style>
  <main>
    <h1>Sign in</h1>
    ${hasLoggedOut ? html`<p role="status">You have been signed out.</p>` : ""}
    ${links}
  </main>
</html>`);
}
