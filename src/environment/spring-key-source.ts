import type { StandardEnvironment } from "./environment.ts";
import { isIndex, type Path, relaxPart, splitName } from "./names.ts";
import type { Property, PropertySource } from "./property-source.ts";
import { SPRING_KEYS, type SpringKey } from "./spring-keys.ts";

/** The key of edgeboot's in each row, as `idOf` writes it. */
const IDS = /* @__PURE__ */ SPRING_KEYS.map(([own]) => own.replaceAll("-", ""));

/**
 * Answers for a key of edgeboot's with what the other sources have under Spring's name for it. It looks only when it is
 * asked, so a plan records a Spring key among the questions of just the decision or the value that depends on it.
 */
export function springKeySource(environment: StandardEnvironment): PropertySource {
  function read([, key, translate]: SpringKey): Property | undefined {
    const property = written(environment, key);
    if (!property?.value) return undefined;
    if (!translate) return property;
    let last = property;
    const textOf = (other: string): string | undefined => {
      const found = written(environment, other);
      last = found ?? last;
      return found && environment.expand(found).value.trim();
    };
    try {
      const expanded = environment.expand(property);
      const text = expanded.value.trim();
      const value = text && translate(text, textOf);
      if (!value) return undefined;
      return value === text ? property : { ...expanded, value };
    } catch {
      // Its placeholder is not set. Whoever asked meets that fault again, and reports it.
      return last;
    }
  }

  const find = (path: Path): Property | undefined => {
    const wanted = idOf(path);
    for (let at = IDS.indexOf(wanted); at >= 0; at = IDS.indexOf(wanted, at + 1)) {
      const property = read(SPRING_KEYS[at] as SpringKey);
      if (property) return property;
    }
    return undefined;
  };

  return {
    name: "Spring's keys",
    properties: [],
    get: (_, path) => find(path),
    find,
    below(path) {
      const prefix = `${idOf(path)}.`;
      return SPRING_KEYS.filter((_, at) => IDS[at]?.startsWith(prefix)).flatMap((row): [Path, Property][] => {
        const property = read(row);
        return property ? [[splitName(row[0]).slice(path.length), property]] : [];
      });
    },
  };
}

/** The key of edgeboot's that a key of Spring's stands for. */
export function ownKeyFor(springKey: Path): Path | undefined {
  const id = idOf(isIndex(springKey.at(-1) ?? "") ? springKey.slice(0, -1) : springKey);
  const [own] = SPRING_KEYS.find(([, springs]) => idOf(splitName(springs)) === id) ?? [];
  return own === undefined ? undefined : splitName(own);
}

/** The winning property, or the items of the winning list as one with commas. */
function written({ sources }: StandardEnvironment, key: string): Property | undefined {
  const path = splitName(key);
  for (const source of sources) {
    const property = source.find(path);
    if (property) return property;
    const items = source.below(path).filter(([rest]) => rest.length === 1 && isIndex(rest.join()));
    const ordered = items.map((_, index) => source.find([...path, `[${index}]`]));
    if (ordered[0]) return { ...ordered[0], value: ordered.flatMap((item) => item?.value ?? []).join() };
  }
  return undefined;
}

function idOf(path: Path): string {
  return path.map(relaxPart).join(".");
}
