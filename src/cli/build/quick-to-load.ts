// A last pass over a minified bundle, which makes it cheaper to load and to run. It changes no behaviour.

import { type Program, parse } from "acorn";
import { EDGEBOOT_LIBRARY } from "../project.ts";
import { eagerFunctions } from "./eager/eager-functions.ts";
import { isAmong, readStartProfile } from "./eager/start-profile.ts";
import { findNamingHelpers } from "./names/helpers.ts";
import { nativeNames } from "./names/native-names.ts";
import type { Output } from "./output.ts";
import { MappedCode } from "./source-map.ts";

const HONO = /[\\/]node_modules[\\/]hono\d?[\\/]/;

/**
 * `outputs` with their names at less cost, and with what a start calls compiled in one pass. `forPlannedStart` are the
 * paths of those that a start by a stored plan loads.
 */
export function quickToLoad(outputs: readonly Output[], forPlannedStart: ReadonlySet<string>, banner = ""): Output[] {
  const texts = new Map(
    outputs.flatMap(({ path, contents }) =>
      /\.mjs(\.map)?$/.test(path) ? [[path, Buffer.from(contents).toString()] as const] : [],
    ),
  );
  const programs = new Map([...texts].flatMap(([path, code]) => (path.endsWith(".mjs") ? parsed(path, code) : [])));
  const helpers = findNamingHelpers(programs, texts);
  const { planned, planning } = readStartProfile();

  const changed = new Map<string, string>();
  for (const [path, program] of programs) {
    const mapped = new MappedCode(path, texts.get(path) as string, texts.get(`${path}.map`) as string);
    const isEdgeboot = (offset: number): boolean => mapped.originAt(offset).source.startsWith(EDGEBOOT_LIBRARY);
    const isLibrary = (offset: number): boolean => isEdgeboot(offset) || HONO.test(mapped.originAt(offset).source);
    const called = forPlannedStart.has(path) ? planned : planning;
    const isCalled = (offset: number): boolean => isAmong(called, mapped.originAt(offset));
    const namingHelper = helpers.get(path);
    const top = program.body.find(({ start }) => start >= banner.length)?.start ?? 0;
    try {
      const names = namingHelper ? nativeNames(program, mapped.code, namingHelper, isLibrary) : [];
      const eager = eagerFunctions(program, { namingHelper, top, isEdgeboot, isCalled });
      const { code, map } = mapped.edited([...names, ...eager.edits], eager.moves);
      changed.set(path, code).set(`${path}.map`, map);
    } catch (error) {
      // Generated code may be nested deeper than the call stack. It stays as it is.
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return outputs.map(({ path, contents }) => {
    const text = changed.get(path);
    return { path, contents: text === undefined ? contents : Buffer.from(text) };
  });
}

/** A module in syntax that is newer than the parser stays as it is. */
function parsed(path: string, code: string): [string, Program][] {
  try {
    return [[path, parse(code, { ecmaVersion: "latest", sourceType: "module" })]];
  } catch {
    return [];
  }
}
