import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** What git prints. Nothing where there is no git, no repository or no commit, or if it exits with another code than 0. */
export function git(cwd: string, args: readonly string[], input?: string): string | undefined {
  try {
    return execFileSync("git", args, { cwd, input, encoding: "utf8", stdio: "pipe", timeout: 5000 }).trim();
  } catch {
    return undefined;
  }
}

/** Those of `paths` that git ignores. A checkout without its repository, as in an image's build, still has .gitignore. */
export function gitIgnored(root: string, paths: readonly string[]): string[] {
  if (paths.length === 0) return [];
  const among = (options: readonly string[], names: readonly string[]): string[] =>
    git(root, [...options, "check-ignore", "-z", "--stdin"], names.join("\0"))
      ?.split("\0")
      .filter(Boolean) ?? [];
  // A project inside a folder that another repository ignores is not of that repository.
  if (git(root, ["rev-parse", "--git-dir"]) && among([], ["."]).length === 0) return among([], paths);
  if (!existsSync(join(root, ".gitignore"))) return [];
  const scratch = mkdtempSync(join(tmpdir(), "edgeboot-"));
  try {
    git(scratch, ["--git-dir=.", "init", "--bare", "--template="]);
    return among([`--git-dir=${scratch}`, `--work-tree=${root}`], paths);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
