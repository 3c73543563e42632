// Follows docs/tutorial.md from its own blocks. One that names a file is written, a shell block is run, and a JSON block
// is what the block before it must have printed. What would reach a cloud is done against a local stand-in instead.

import { appendFileSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, dirname, join } from "node:path";
import { getRequestListener } from "@hono/node-server";
import { parse as parseToml } from "smol-toml";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { startSecrets } from "../support/aws.js";
import { startLambda } from "../support/lambda.js";
import { execute, folderWith, REPOSITORY, writeFiles } from "../support/project.js";
import { startWorker } from "../support/workerd.js";
import { startPostgres } from "./support/postgres.js";
import { freePort } from "./support/server-process.js";
import { SHELL, startDevServer } from "./support/wrangler.js";

const PAGE = readFileSync(join(REPOSITORY, "docs/tutorial.md"), "utf8");
const BLOCKS = [...PAGE.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, text]) => ({ language, text }));
/** The requests of "Try it" and their answers, which the page promises of each deploy too. */
const REQUESTS = BLOCKS.filter(({ language, text }) => language === "json" || text.includes("curl "));

/** A terminal: its folder and its variables last from one block to the next. */
function terminalIn(cwd) {
  const state = join(folderWith(), "state.json");
  const inherited = Object.entries(SHELL).filter(
    ([name]) => !/^(npm_|INIT_CWD|AWS_(?!EC2)|CLOUDFLARE_(API|ACC))/.test(name),
  );
  const ownPath = SHELL.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  let env = { ...Object.fromEntries(inherited), PATH: [dirname(process.execPath), ...ownPath].join(delimiter) };
  return {
    folder: () => env.PWD,
    async run(script) {
      const save = `node -p 'JSON.stringify(process.env)' > "${state}"`;
      const result = await execute("bash", ["-aeo", "pipefail", "-c", `${script}\n${save}`], { cwd, env });
      expect(result.code, `${script}\n${result.output}`).toBe(0);
      env = JSON.parse(readFileSync(state, "utf8"));
      cwd = env.PWD;
      return result;
    },
  };
}

/** Lets curl reach a function, as API Gateway would. */
async function gatewayTo(lambda) {
  const forward = async (request) => {
    const { method, headers } = request;
    return lambda.fetch(new URL(request.url).pathname, { method, headers, body: await request.arrayBuffer() });
  };
  const port = await freePort();
  const server = createServer(getRequestListener(forward, { overrideGlobalObjects: false })).listen(port, "127.0.0.1");
  return { url: `http://127.0.0.1:${port}`, [Symbol.asyncDispose]: () => server[Symbol.asyncDispose]() };
}

test("the tutorial leads from a new project to Workers and Lambda", async () => {
  await using stack = new AsyncDisposableStack();
  // In the place of the clone: a folder where npx finds the package as it would be published.
  const clone = join(folderWith({ "clone/package.json": "{}" }), "clone");
  const terminal = terminalIn(clone);
  await terminal.run(`npm install "./$(npm pack "${REPOSITORY}" --ignore-scripts --silent)"`);
  const inProject = (path) => join(terminal.folder(), path);

  let printed;
  let devServer;
  let secret;
  const reached = [];

  async function tryAt(url, place) {
    await terminal.run(`URL=${new URL(url).origin}`);
    for (const block of REQUESTS) await follow(block);
    reached.push(place);
  }

  /** By how a shell block begins. */
  const standIns = {
    async "npm start"() {
      expect(JSON.parse(readFileSync(inProject("package.json"), "utf8")).scripts.start).toBe("wrangler dev");
      const flags = ["dev", "--ip=127.0.0.1", "--port=0", "--inspector-port=0"];
      devServer = stack.use(
        await startDevServer(["node_modules/wrangler/bin/wrangler.js", ...flags], terminal.folder()),
      );
    },
    async "URL=http://localhost:8787"() {
      await terminal.run(`URL=${new URL((await devServer.fetch("/actuator/health")).url).origin}`);
    },
    async "npm test"(script) {
      await devServer[Symbol.asyncDispose]();
      const { stdout, stderr } = await terminal.run(script);
      expect(stdout).toMatch(/Tests +2 passed.*No problems/s);
      expect(stderr).not.toContain("warning");
    },
    async "npx edgeboot check --routes"(script) {
      expect((await terminal.run(script)).stdout).toMatch(/POST +\/login +anyone.*GET +\/notes +authenticated/s);
    },
    "npx wrangler deploy --dry-run\n": (script) => terminal.run(`${script.trim()} --outdir uploaded`),
    async "npx wrangler login"(script) {
      const [, makeSecret, name] = /^(.*) \| npx wrangler secret put (\w+)$/m.exec(script);
      const ratelimits = { LOGIN_RATE_LIMIT: { namespace_id: "1001", simple: { limit: 10, period: 60 } } };
      const { compatibility_date, compatibility_flags } = parseToml(readFileSync(inProject("wrangler.toml"), "utf8"));
      const deploy = (bindings) =>
        startWorker(inProject("uploaded/index.mjs"), {
          compatibilityDate: compatibility_date,
          compatibilityFlags: compatibility_flags,
          d1Databases: ["DB"],
          ratelimits,
          bindings,
        });
      await using without = await deploy({});
      expect((await without.fetch("/notes")).status).toBe(503);
      await expect.poll(() => without.logs.join()).toContain(name);
      await using worker = await deploy({ [name]: (await terminal.run(makeSecret)).stdout });
      await tryAt(worker.url, "Workers");
    },
    async "DATABASE="(script) {
      const database = await stack.use(await startPostgres()).createDatabase();
      const printingAws = 'aws() { printf "%s\\0" "$@"; }';
      const { stdout } = await terminal.run(`${printingAws}\n${script.replace(/=.*/, `='${database}'`)}`);
      const [, name, value] = /^secretsmanager\0create-secret\0--name\0(.*)\0--secret-string\0(.*)\0$/s.exec(stdout);
      secret = { [name]: value };
    },
    async "sam deploy"(script) {
      const file = inProject(/--template-file (\S+)/.exec(script)[1]);
      const { Parameters, Resources, Outputs } = parse(readFileSync(file, "utf8"));
      expect(Outputs).toHaveProperty("Url");
      expect(JSON.stringify(Resources)).toContain(`secret:${Object.keys(secret)}-`);
      await using aws = await startSecrets({ secrets: secret });
      const env = { ...aws.env, BOOT_PROFILES_ACTIVE: Parameters.Profiles.Default };
      await using lambda = await startLambda(join(dirname(file), "index.mjs"), "http-api", { env });
      await using gateway = await gatewayTo(lambda);
      await tryAt(gateway.url, "Lambda");
    },
  };

  async function follow({ language, text }) {
    if (language === "json") return expect(JSON.parse(printed)).toEqual(JSON.parse(text));
    if (language !== "sh") {
      const [, appends, path] = /^(?:\/\/|--|#) (Add to the end of )?(\S+)\n/.exec(text);
      return appends ? appendFileSync(inProject(path), `\n${text}`) : writeFiles(terminal.folder(), { [path]: text });
    }
    const standIn = Object.keys(standIns).find((beginning) => text.startsWith(beginning));
    if (standIn) return standIns[standIn](text);
    expect(text, "A command for a cloud needs a stand-in").not.toMatch(/wrangler |^(aws|sam) |https?:/m);
    printed = (await terminal.run(text)).stdout;
  }

  for (const block of BLOCKS) await follow(block);
  expect([REQUESTS.length, reached]).toEqual([8, ["Workers", "Lambda"]]);
});
