// One application, written three ways. Each has the same service classes, and one router for every five services.

const GROUP = 5;
const range = (count) => Array.from({ length: count }, (_, index) => index);
const groupsOf = (services) =>
  range(services / GROUP).map((group) => range(GROUP).map((index) => group * GROUP + index));

/** Each service needs up to two earlier ones. */
const needsOf = (n) => [...new Set([n - 1, n >> 1])].filter((other) => other >= 0 && other < n);

const members = (n) => `
  find(id) { return { service: ${n}, id, greeting: this.settings.greeting, needs: this.needs.length }; }
  create(body) { return { service: ${n}, created: body.name }; }`;

const classes = (services) =>
  range(services)
    .map(
      (n) =>
        `class Service${n} { constructor(settings, ...needs) { this.settings = settings; this.needs = needs; }${members(n)} }`,
    )
    .join("\n");

const router = (group) =>
  `new Hono()${group
    .map(
      (n) => `
    .get("/s${n}/:id", (c) => c.json(s${n}.find(c.req.param("id"))))
    .post("/s${n}", async (c) => c.json(s${n}.create(await c.req.json()), 201))`,
    )
    .join("")}`;

/** The request that is timed, and its right answer. */
export function probe(services) {
  const n = services - 2;
  const body = JSON.stringify({ service: n, id: "42", greeting: "hello", needs: needsOf(n).length });
  return { path: `/g${Math.floor(n / GROUP)}/s${n}/42`, body };
}

/** `extra` adds imports, beans and starters, to show what a feature costs. */
export function edgebootApp(services, extra = {}) {
  const groups = groupsOf(services);
  const names = (list) => list.map((n) => `s${n}`);
  return {
    "application.yml": `shop:\n  greeting: hello\n${extra.yaml ?? ""}`,
    "src/app.ts": `
import { application, bean, properties, setting } from "edgeboot";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
${extra.imports ?? ""}
${classes(services)}
const settings = properties("shop", { greeting: setting.string() });
${range(services)
  .map(
    (n) =>
      `const s${n} = bean("s${n}", { inject: [${["settings", ...names(needsOf(n))]}], create: (...beans) => new Service${n}(...beans) });`,
  )
  .join("\n")}
${groups.map((group, g) => `const g${g} = routes("g${g}", { path: "/g${g}", inject: [${names(group)}], create: (${names(group)}) => ${router(group)} });`).join("\n")}
export default application({ name: "shop", beans: [${[...groups.map((_, g) => `g${g}`), ...(extra.beans ?? [])]}], starters: [${extra.starters ?? ""}] });`,
  };
}

const HONO_ENTRIES = {
  workers: "export default app;",
  lambda: `import { handle } from "hono4/aws-lambda"; export const handler = handle(app);`,
  node: `import { serve } from "@hono/node-server"; serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(process.env.PORT) });`,
};

/** `extra` adds imports, code that sees `app`, and an entry of its own. */
export function honoApp(services, target, extra = {}) {
  return `
import { Hono } from "${target === "lambda" ? "hono4" : "hono"}";
${extra.imports ?? ""}
${classes(services)}
const settings = { greeting: "hello" };
${range(services)
  .map((n) => `const s${n} = new Service${n}(${["settings", ...needsOf(n).map((other) => `s${other}`)]});`)
  .join("\n")}
const app = new Hono();
${groupsOf(services)
  .map((group, g) => `app.route("/g${g}", ${router(group)});`)
  .join("\n")}
${extra.code ?? ""}
${extra.entry ?? HONO_ENTRIES[target]}`;
}

const NEST_ENTRIES = {
  workers: `import { httpServerHandler } from "cloudflare:node";
    let handler;
    const start = async () => { await (await create()).listen(8080); return httpServerHandler({ port: 8080 }); };
    export default { fetch: async (request, env, ctx) => (await (handler ??= start())).fetch(request, env, ctx) };`,
  lambda: `import serverlessExpress from "@codegenie/serverless-express";
    const app = await (await create()).init();
    export const handler = serverlessExpress({ app: app.getHttpAdapter().getInstance() });`,
  node: `await (await create()).listen(Number(process.env.PORT), "127.0.0.1");`,
};

export function nestApp(services, target) {
  const groups = groupsOf(services);
  const service = (n) => `@Injectable() class Service${n} {
    constructor(@Inject("settings") settings, ${needsOf(n).map((other) => `@Inject(Service${other}) s${other}`)}) {
      this.settings = settings; this.needs = [${needsOf(n).map((other) => `s${other}`)}];
    }${members(n)} }`;
  const controller = (group, g) => `@Controller("g${g}") class Group${g} {
    constructor(${group.map((n) => `@Inject(Service${n}) private s${n}`)}) {}
    ${group
      .map(
        (n) => `@Get("s${n}/:id") find${n}(@Param("id") id) { return this.s${n}.find(id); }
    @Post("s${n}") create${n}(@Body() body) { return this.s${n}.create(body); }`,
      )
      .join("\n")} }`;
  return `
import "reflect-metadata";
import { Body, Controller, Get, Inject, Injectable, Module, Param, Post } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ExpressAdapter } from "@nestjs/platform-express";
${range(services).map(service).join("\n")}
${groups.map(controller).join("\n")}
@Module({
  providers: [{ provide: "settings", useValue: { greeting: "hello" } }, ${range(services).map((n) => `Service${n}`)}],
  controllers: [${groups.map((_, g) => `Group${g}`)}],
}) class Shop {}
const create = () => NestFactory.create(Shop, new ExpressAdapter(), { logger: false });
${NEST_ENTRIES[target]}`;
}
