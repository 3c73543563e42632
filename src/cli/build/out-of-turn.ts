import { resolve } from "node:path";
import type { Metafile } from "esbuild";
import { EDGEBOOT_LIBRARY, type Project } from "../project.ts";
import { THEIRS } from "./after-the-entry.ts";

/** Whether, in a split bundle, a module behind the application's `import()` may run sooner than it would in one file. */
export function mayRunOutOfTurn(metafile: Metafile, project: Project): boolean {
  const imported = chunksFor(THEIRS, metafile);
  return imported.length > 0 && (shareCode(imported, metafile, project) || isEntryWrapped(metafile));
}

/** A chunk that two imports share runs first, and so perhaps ahead of a module that was to set something up for it. */
function shareCode(imported: readonly string[], metafile: Metafile, { root }: Project): boolean {
  const { inputs, outputs } = metafile;
  const importsOf = (chunk: string): string[] =>
    (outputs[chunk]?.imports ?? []).flatMap(({ path, kind }) => (kind === "import-statement" ? path : []));
  const atStart = chunksFor("entry", metafile).flatMap(importsOf);
  const shared = imported.flatMap(importsOf).filter((chunk) => !atStart.includes(chunk));
  // CommonJS is wrapped anyway, and edgeboot's modules do nothing as they load.
  const isEdgeboot = (file: string): boolean =>
    file.startsWith("re-export:") || resolve(root, file).startsWith(EDGEBOOT_LIBRARY);
  const mayAct = (file: string): boolean => inputs[file]?.format !== "cjs" && !isEdgeboot(file);
  return shared.some((chunk) => Object.keys(outputs[chunk]?.inputs ?? {}).some(mayAct));
}

/**
 * esbuild wraps CommonJS and all that it reaches. workerd runs an `import()` at a module's top level at once, and only
 * waits for the importer if that is not wrapped.
 */
function isEntryWrapped({ inputs }: Metafile): boolean {
  const required = Object.values(inputs).flatMap(({ imports }) =>
    imports.filter(({ kind }) => kind === "require-call"),
  );
  const commonJs = Object.keys(inputs).filter((file) => inputs[file]?.format === "cjs");
  const wrapped = new Set([...commonJs, ...required.map(({ path }) => path)]);
  // The set grows while it is walked.
  for (const file of wrapped) for (const { path } of inputs[file]?.imports ?? []) wrapped.add(path);
  return [...wrapped].some((file) => file.startsWith("entry:"));
}

function chunksFor(namespace: string, { outputs }: Metafile): string[] {
  return Object.keys(outputs).filter((chunk) => outputs[chunk]?.entryPoint?.startsWith(`${namespace}:`));
}
