import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Metafile } from "esbuild";
import { type BootError, bootError, messageOf } from "../../../diagnostics/boot-error.ts";
import { printable } from "../../../diagnostics/text.ts";
import { type Project, unlessUtf8 } from "../../project.ts";
import type { Target } from "../../targets/target.ts";
import { directDependencies, packageOf } from "../packages/package-of.ts";
import type { LoadingVariables } from "./variables.ts";

/** How a package fails that looks for its own files: a native addon, a data file, a module by a computed path. */
const LOOKS_FOR_FILES = /ENOENT|Cannot find (module|package)|native|bindings? file|\.node\b|dlopen|package\.json/i;

/** What there is to know about an attempt to load. */
export interface LoadAttempt {
  readonly target: Target;
  readonly variables: LoadingVariables;
  /** That of the modules outside packages. */
  readonly ownCode: string;
  readonly metafile: Metafile;
}

/** Says why the application's modules could not be loaded. */
export function loadFailure(error: unknown, { target, variables, ownCode, metafile }: LoadAttempt): BootError {
  const message = messageOf(error);
  const failure = (more: string, action: string): BootError =>
    bootError(
      "EB_APP_INVALID",
      `The application threw while its modules were loaded: ${message}${more}`,
      action,
      {},
      error,
    );

  const thrower = framesOf(error)
    .map(packageOf)
    .findLast((name) => name && name !== "edgeboot");
  if (thrower && LOOKS_FOR_FILES.test(message)) {
    const culprit = directDependencies(metafile).get(thrower) ?? thrower;
    const action =
      target.name === "workers"
        ? "Workers has neither native code nor a package's files. Use another package, or give this one an alias."
        : `Leave it out of the bundle with --external ${culprit}.`;
    return failure(`\nThe package ${culprit} needs files of its own, which a bundle does not have.`, action);
  }

  // The application's own imports are bundled, so this is a peer that an entry point of edgeboot needs.
  const [, missing] = /^Cannot find package '([^']+)'/.exec(message) ?? [];
  if (missing) {
    const description = `The application needs the package ${missing}, which is not installed.`;
    return bootError("EB_PACKAGE_MISSING", description, `Run npm install ${missing}.`);
  }

  const moveIt = "move that work into a bean's create";
  const names = suspects(variables, `${message} ${ownCode}`).map(printable);
  if (names.length === 0) return failure("", `Let modules only declare things, and ${moveIt}.`);
  const file = target.name === "workers" ? ".dev.vars" : ".env";
  return failure(
    `\nThey had read ${names.join(", ")}, which ${names.length > 1 ? "are" : "is"} not set.`,
    `To build anyway, set any value that loads, in ${file} or as in ${names.at(-1)}=placeholder edgeboot build. ` +
      `It does not enter the bundle. Or ${moveIt}.`,
  );
}

/** The bundler reads package.json, tsconfig.json and the code by itself, and takes UTF-16 for a slip in the syntax. */
export function wrongEncoding(error: unknown, { root }: Project): BootError | undefined {
  const files = Array.from(messageOf(error).matchAll(/^ +(.+):\d+:\d+:$/gm), ([, file = ""]) => resolve(root, file));
  return files
    .filter(existsSync)
    .map((file) => unlessUtf8(file, "the bundler, like Node,"))
    .find(Boolean);
}

/** Packages ask for many variables that they can do without, so only those count that the application speaks of. */
function suspects({ unset, unbound }: LoadingVariables, text: string): string[] {
  const words = new Set(text.match(/\w+/g));
  return [...unset].filter((name) => unbound.has(name) || words.has(name));
}

function framesOf(error: unknown): string[] {
  const frames = error instanceof Error ? (error.stack ?? "").split("\n    at ").slice(1) : [];
  const end = frames.findIndex((frame) => frame.includes("ModuleJob.run"));
  return end < 0 ? frames : frames.slice(0, end);
}
