import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { bootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { writeOutput } from "../build/output.ts";
import { command, UsageError } from "../command.ts";
import { ownSpec } from "../new/own-spec.ts";
import { projectFiles } from "../new/template.ts";
import { findUp, readJson } from "../project.ts";
import { paint } from "../terminal.ts";

export default command({
  summary: "Make a small application with the actuator, a test and a Wrangler config",
  operands: "DIR",
  flags: {},
  async run({ operands: [folder, extra] }) {
    if (!folder || extra) throw new UsageError("Give one folder, as in edgeboot new shop");
    const root = resolve(folder);
    const existing = statSync(root, { throwIfNoEntry: false });
    if (existing && (!existing.isDirectory() || readdirSync(root).some((name) => name !== ".git"))) {
      throw bootError(
        "EB_FOLDER_NOT_EMPTY",
        `${printable(folder)} exists and is not an empty folder.`,
        "Name a new folder.",
      );
    }
    // What npm and Wrangler both take as a name.
    const name =
      basename(root)
        .toLowerCase()
        .match(/[a-z0-9]+/g)
        ?.join("-") ?? "app";
    for (const [path, text] of Object.entries(projectFiles(name, ownSpec(), isInWorkspace(root))))
      writeOutput(join(root, path), text);

    const argument = /^[\w./][\w./-]*$/.test(folder) ? folder : `'${printable(root).replaceAll("'", "'\\''")}'`;
    console.log(`${paint("green", "Created")} ${name}. Next:\n\n  cd ${argument}\n  npm install\n  npm start`);
    return 0;
  },
});

function isInWorkspace(folder: string): boolean {
  const manifest = findUp(dirname(folder), ["package.json"]);
  return !!manifest && "workspaces" in readJson<object>(manifest);
}
