import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { edgeboot, folderWith, REPOSITORY } from "../support/project.js";

describe.concurrent("the command line", () => {
  test("every command has help, and docs/cli.md has every flag", async () => {
    const manual = readFileSync(join(REPOSITORY, "docs/cli.md"), "utf8");
    const names = [...(await edgeboot([])).stdout.matchAll(/^ {2}(\w+) /gm)].map(([, name]) => name);
    expect(names).toEqual(expect.arrayContaining(["new", "dev", "build", "check", "config", "schema"]));
    for (const name of names) {
      const { code, stdout } = await edgeboot([name, "--help"]);
      expect([code, stdout]).toEqual([0, expect.stringContaining(`Usage: edgeboot ${name}`)]);
      for (const word of [`edgeboot ${name}`, ...stdout.match(/(?<=^ {2})--[\w-]+/gm)]) expect(manual).toContain(word);
    }
  });

  test.for([
    [["deploy"], "Unknown command 'deploy'"],
    [["build"], "A target is needed"],
    [["build", "--target", "wasm"], "Unknown target 'wasm'"],
    [["build", "--traget=node"], "--traget"],
    [["build", "--target=workers", "--split"], "--split is only for the target lambda"],
    [["check", "stray"], "stray"],
    [["new"], "Give one folder"],
  ])("%j exits with 2", async ([args, message]) => {
    expect(await edgeboot(args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
  });

  test("a failure exits with 1, and has no colour off a terminal", async () => {
    const { code, stderr } = await edgeboot(["build", "--target=workers"], {
      cwd: folderWith(),
      env: { TERM: "xterm-256color" },
    });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^BUILD FAILED \(EB_APP_NOT_FOUND\)\n/)]);
  });

  test.for([
    ["ends by itself", "", ""],
    ["is ended, if a module has left a timer behind", "setInterval(() => {}, 1000);", "process.exit"],
  ])("after a build the process %s", async ([, preamble, expected]) => {
    const app = `import { application } from "edgeboot"; ${preamble} export default application({ name: "shop" });`;
    // The delay is raised, so that a busy machine cannot pass for a timer that was left behind.
    const spy = `const { exit } = process, later = setTimeout;
      globalThis.setTimeout = (work, delay) => later(work, delay === 50 ? 2000 : delay);
      process.exit = () => (console.error("process.exit"), exit());`;
    const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(spy)}` };
    const { code, stderr } = await edgeboot(["build", "--target=node"], {
      cwd: folderWith({ "src/app.ts": app }),
      env,
    });
    expect([code, stderr.trim()]).toEqual([0, expected]);
  });

  test("new leaves a folder that holds something alone", async () => {
    const cwd = folderWith({ "shop/notes.txt": "mine" });
    expect(await edgeboot(["new", "shop"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("EB_FOLDER_NOT_EMPTY"),
    });
  });

  test("a new project passes the check", async () => {
    const cwd = folderWith();
    expect((await edgeboot(["new", "My Shop"], { cwd })).stdout).toContain("Created my-shop");
    expect(await edgeboot(["check"], { cwd: join(cwd, "My Shop") })).toMatchObject({
      code: 0,
      output: expect.stringMatching(/^No problems for workers/),
    });
  });
});
