import { SCHEMA_FILE } from "../config/schema.ts";

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** The files of a new project. `name` holds only lower-case letters, digits and dashes. */
export function projectFiles(name: string, edgebootSpec: string, isInWorkspace = false): Record<string, string> {
  // `wrangler dev` runs this after each save, and npx takes longer than the build. A workspace installs elsewhere.
  const edgeboot = isInWorkspace ? "npx edgeboot" : "node node_modules/edgeboot/bin/edgeboot.js";
  return {
    "package.json": json({
      name,
      private: true,
      type: "module",
      scripts: {
        start: "wrangler dev",
        dev: "edgeboot dev",
        test: "vitest run",
        check: "tsc && edgeboot check",
        types: "wrangler types --include-runtime=false",
        build: "edgeboot build --target workers",
        deploy: "wrangler deploy",
      },
      // The ranges are wide so that npm can pick the newest versions which run on this Node.
      dependencies: { edgeboot: edgebootSpec, hono: "^4.10.0 || ^5.0.0" },
      devDependencies: {
        "@cloudflare/workers-types": ">=4",
        typescript: ">=5.7",
        vitest: "^4.0.0 || ^5.0.0",
        wrangler: "^4.60.0",
      },
      allowScripts: { edgeboot: true, esbuild: true, workerd: true },
    }),

    "tsconfig.json": json({
      compilerOptions: {
        target: "es2022",
        lib: ["esnext"],
        module: "preserve",
        // The browser's Response and streams do not fit those that bindings give.
        types: ["@cloudflare/workers-types"],
        strict: true,
        noEmit: true,
        allowImportingTsExtensions: true,
        skipLibCheck: true,
      },
      include: ["src", "test", "worker-configuration.d.ts"],
    }),

    "wrangler.toml": `name = "${name}"
main = "dist/workers/index.mjs"
compatibility_date = "2026-01-01"
compatibility_flags = ["nodejs_compat"]

# The build has bundled the code already, in modules that load only when they are needed.
no_bundle = true
rules = [{ type = "ESModule", globs = ["**/*.mjs"] }]

[build]
command = "${edgeboot} build --target workers"
# Wrangler takes no patterns here, so name any other file that should cause a rebuild.
watch_dir = ["src", "db", "config", "application.yml", "application-dev.yml", "messages.properties"]
`,

    "vitest.config.ts": `import { edgeboot } from "edgeboot/vite";
import { defineConfig } from "vitest/config";

// A test's database refuses what D1 would refuse.
export default defineConfig({ plugins: [edgeboot({ database: "d1" })] });
`,

    ".gitignore": "node_modules/\ndist/\n.wrangler/\n.data/\n.env\n.dev.vars\n",

    "application.yml": `# yaml-language-server: $schema=${SCHEMA_FILE}
greeting:
  word: Hello
`,

    "src/app.ts": `import { application } from "edgeboot";
import { actuator } from "edgeboot/actuator";

export default application({ name: "${name}", scan: true, starters: [actuator] });
`,

    "src/greeting.ts": `import { bean, properties, setting } from "edgeboot";
import { routes } from "edgeboot/web";
import { Hono } from "hono";

const settings = properties("greeting", { word: setting.string() });

export const greeter = bean("greeter", {
  inject: [settings],
  create: ({ word }) => ({ greet: (name: string) => \`\${word}, \${name}!\` }),
});

export const greetingRoutes = routes("greetingRoutes", {
  inject: [greeter],
  create: (greeter) => new Hono().get("/", (c) => c.text(greeter.greet(c.req.query("name") ?? "world"))),
});
`,

    "test/greeting.test.ts": `import { testApplication } from "edgeboot/testing";
import { expect, test } from "vitest";
import app from "../src/app.ts";

test("greets with the configured word", async ({ onTestFinished }) => {
  const running = await testApplication(app, { properties: { "greeting.word": "Hi" } });
  onTestFinished(running.close);
  const response = await running.fetch("/?name=tests");
  expect(await response.text()).toBe("Hi, tests!");
});
`,

    "README.md": `# ${name}

| Command | What it does |
| --- | --- |
| \`npm start\` | Serves on workerd, at http://localhost:8787 |
| \`npm run dev\` | Serves on Node, at http://localhost:8080 |
| \`npm test\` | Runs the tests |
| \`npm run check\` | Checks the types, the beans and the configuration |
| \`npm run types\` | Writes the types of the bindings in wrangler.toml |
| \`npm run deploy\` | Deploys to Cloudflare Workers |
| \`npx edgeboot build --target lambda\` | Builds for another platform: lambda, node, bun or deno |
`,
  };
}
