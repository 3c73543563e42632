import { quote } from "../../diagnostics/text.ts";
import type { Launch } from "../launch.ts";
import { needsBuild } from "../needs-build.ts";

/** The build's answer, or else the host's. */
export function hasPackage({ application: { packages = {} }, host }: Launch, name: string): boolean {
  const installed = Object.hasOwn(packages, name) ? packages[name] : host.hasPackage?.(name);
  if (installed !== undefined) return installed;
  throw needsBuild(`A condition asks for the package ${quote(name)}`, "answer it in the application's packages");
}
