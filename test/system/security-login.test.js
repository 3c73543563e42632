// Needs Chromium: Debian's package "chromium", or another whose path is in CHROMIUM.
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startLambda } from "../support/lambda.js";
import { build, fixture } from "../support/project.js";
import { isSelected, startServer } from "../support/servers.js";
import { startWorker } from "../support/workerd.js";

const CLIENT_SECRET = "the client's secret: 100% + more";
let browser;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.*"],
  });
});
afterAll(() => browser?.close());

async function listen(address, handle) {
  const server = createServer(handle);
  await once(server.listen(0, address), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { server, origin: `http://${address}:${server.address().port}` };
}

/** Lambda has no socket, so a relay stands where a proxy in front of its URL would. */
async function behindRelay(lambda) {
  const { origin } = await listen("127.0.0.1", async (request, response) => {
    const { method, url, headers } = request;
    const forwarded = { ...headers, forwarded: `proto=http;host="${headers.host}"` };
    const reply = await lambda.fetch(url, { method, headers: forwarded, body: (await text(request)) || undefined });
    response.writeHead(reply.status, [...reply.headers].flat()).end(Buffer.from(await reply.arrayBuffer()));
  });
  return { ...lambda, url: new URL(origin) };
}

/** The application, and a real provider on another site: another address of the loopback range. */
async function deploy(target, more) {
  const { server, origin: issuer } = await listen("127.0.0.2");
  const env = {
    ISSUER: issuer,
    CLIENT_SECRET,
    BOOT_SECURITY_SESSION_SECRET: "a secret of thirty-two characters or more",
    ...more,
  };
  const bundle = await build(fixture("security-login"), target);
  const starts = {
    workers: () => startWorker(bundle, { bindings: env }),
    lambda: async () =>
      behindRelay(
        await startLambda(bundle, "http-api", { env: { ...env, SERVER_FORWARD_HEADERS_STRATEGY: "forwarded" } }),
      ),
  };
  const app = await (starts[target]?.() ?? startServer(target, bundle, { env }));
  onTestFinished(() => app[Symbol.asyncDispose]());
  const site = app.url.origin;
  const client = {
    client_id: "shop",
    client_secret: CLIENT_SECRET,
    redirect_uris: [`${site}/login/oauth2/code/company`],
    post_logout_redirect_uris: [`${site}/oauth2/authorization?logout`],
  };
  const provider = new Provider(issuer, {
    clients: [client],
    pkce: { required: () => true },
    claims: { openid: ["sub"], email: ["email"] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.com` }) }),
  });
  server.on("request", provider.callback());
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  // The provider's forms ask for a font.
  await page.route(/^https:/, (route) => route.abort());
  return { app, site, page };
}

async function logIn(page, address) {
  await page.goto(address);
  await page.locator("[name=login]").fill("ann");
  await page.locator("[name=password]").fill("any");
  await page.getByRole("button", { name: "Sign-in" }).click();
  await page.getByRole("button", { name: "Continue" }).click();
  await page.waitForURL(address);
}

test.for(["workers", "node", "bun", "deno", "lambda"].filter(isSelected))(
  "on %s a person logs in, orders and logs out",
  async (target) => {
    const { app, site, page } = await deploy(target);
    await logIn(page, `${site}/account?tab=a%20b`);
    expect(await page.getByRole("heading").innerText()).toBe("ann@example.com");
    expect(await page.evaluate("document.cookie")).toBe("");
    await page.getByRole("button", { name: "Order" }).click();
    await page.getByText("Ordered by ann").waitFor();

    // Another port is the same site, so the browser does send the cookie from there.
    const neighbour = await listen("127.0.0.1", ({ url }, response) =>
      response
        .setHeader("Content-Type", "text/html")
        .end(`<form method="post" action="${site}${url}"><button>Win</button></form>`),
    );
    for (const path of ["/orders", "/logout"]) {
      await page.goto(neighbour.origin + path);
      const [forged] = await Promise.all([page.waitForResponse(site + path), page.getByRole("button").click()]);
      expect(forged.status()).toBe(403);
      await page.waitForURL(site + path);
    }

    await page.goto(`${site}/account`);
    await page.getByRole("button", { name: "Sign out" }).click();
    expect(await page.getByRole("status").innerText()).toBe("You have been signed out.");
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, "signed-out.png") });
    expect((await page.request.get(`${site}/account`)).status()).toBe(401);
    expect((await page.context().cookies(site)).map(({ name }) => name)).toEqual([]);
    expect(app.logs.join()).toContain("GET /login/oauth2/code/company 302");
    expect(app.logs.join()).not.toMatch(/eyJ|code=|client's secret/);
  },
);

test("with provider-logout the provider asks for the password again", async () => {
  const { site, page } = await deploy("node", { BOOT_SECURITY_LOGIN_PROVIDER_LOGOUT: "true" });
  await logIn(page, `${site}/account`);
  await page.getByRole("button", { name: "Sign out" }).click();
  await page.getByRole("button", { name: "Yes, sign me out" }).click();
  await page.getByRole("link", { name: "Continue with company" }).click();
  await page.locator("[name=password]").waitFor();
  expect(page.url()).toContain("//127.0.0.2");
});
