import { type BootError, bootError } from "../diagnostics/boot-error.ts";

export function needsBuild(what: string, alternative: string): BootError {
  return bootError(
    "EB_BUILD_REQUIRED",
    `${what}, which only the build can answer, and this code did not go through it.`,
    `Run what edgeboot build writes, use the edgeboot/vite plugin in tests, or ${alternative}.`,
  );
}
