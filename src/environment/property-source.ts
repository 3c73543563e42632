import { isPlainObject } from "../support/plain-object.ts";
import { limitExceeded, MAX_NESTING } from "./limits.ts";
import { isCanonical, joinName, type Path, relaxPart, splitName } from "./names.ts";

/** One configured value. */
export interface Property {
  /** The key as it was typed. */
  readonly key: string;
  readonly value: string;
  /** Where it was set, such as `application.yml:4:13` or `variable LINKS_LIFETIME`. */
  readonly origin: string;
  /** A secret is taken as it is, with no placeholders, and is never shown. */
  readonly secret?: boolean;
  /** @internal The value before its placeholders were resolved. */
  readonly written?: string;
}

/** A named set of properties. Make one with `propertySource`. */
export interface PropertySource {
  readonly name: string;
  readonly properties: readonly Property[];
  /** @internal By exact name, or in any spelling if the name is canonical. */
  get(name: string, path: Path): Property | undefined;
  /** @internal In any spelling, the given one first. */
  find(path: Path): Property | undefined;
  /** @internal Everything deeper than `path`, each with the rest of its own path. */
  below(path: Path): [rest: Path, property: Property][];
}

interface Branch {
  readonly spellings: [Path, Property][];
  readonly children: Map<string, Branch>;
}

/** Properties in a tree by relaxed name, so that no look-up reads more keys than it returns. */
export class IndexedSource implements PropertySource {
  readonly name: string;
  readonly properties: readonly Property[];
  readonly #exact = new Map<string, Property>();
  readonly #root: Branch = { spellings: [], children: new Map() };

  constructor(name: string, properties: readonly Property[], pathOf = (property: Property) => splitName(property.key)) {
    this.name = name;
    for (const property of properties) this.#exact.set(property.key, property);
    this.properties = [...this.#exact.values()];
    for (const property of this.properties) {
      const path = pathOf(property);
      if (path.length > MAX_NESTING) throw limitExceeded(`The key at ${property.origin}`, MAX_NESTING, "levels");
      let branch = this.#root;
      path.forEach((part, position) => {
        const id = relaxPart(part, position);
        const child = branch.children.get(id) ?? { spellings: [], children: new Map() };
        branch.children.set(id, child);
        branch = child;
      });
      if (path.length > 0) branch.spellings.push([path, property]);
    }
  }

  get(name: string, path: Path): Property | undefined {
    return isCanonical(path) ? this.find(path) : this.#exact.get(name);
  }

  find(path: Path): Property | undefined {
    const spellings = this.#branchAt(path)?.spellings ?? [];
    if (spellings.length < 2) return spellings[0]?.[1];
    const sameEnding = spellings.find(([spelling]) => spelling.at(-1) === path.at(-1));
    return this.#exact.get(joinName(path)) ?? (sameEnding ?? spellings[0])?.[1];
  }

  below(path: Path): [Path, Property][] {
    const found: [Path, Property][] = [];
    const collect = (branch: Branch): void => {
      for (const child of branch.children.values()) {
        for (const [spelling, property] of child.spellings) found.push([spelling.slice(path.length), property]);
        collect(child);
      }
    };
    const branch = this.#branchAt(path);
    if (branch) collect(branch);
    return found;
  }

  protected named(key: string): Property | undefined {
    return this.#exact.get(key);
  }

  protected hasRoot(part: string): boolean {
    return this.#root.children.has(relaxPart(part, 0));
  }

  #branchAt(path: Path): Branch | undefined {
    let branch: Branch | undefined = this.#root;
    for (let position = 0; branch && position < path.length; position++) {
      branch = branch.children.get(relaxPart(path[position] as string, position));
    }
    return branch;
  }
}

/**
 * A source from plain values. Objects and arrays become dotted and indexed keys.
 *
 * @example
 * environment.addSource(propertySource("vault", { mail: { password } }, { secret: true }));
 */
export function propertySource(
  name: string,
  values: Readonly<Record<string, unknown>>,
  options: { readonly secret?: boolean } = {},
): PropertySource {
  return new IndexedSource(
    name,
    flatten("", values, name).map((property) => ({ ...property, ...options })),
  );
}

/** The property that sets `key` in a source, or the first one of its list or map. */
export function mention(source: PropertySource, key: string): Property | undefined {
  const path = splitName(key);
  return source.find(path) ?? source.below(path)[0]?.[1];
}

/** `null` sets nothing, so it hides no lower source. An empty array is empty text. */
export function flatten(prefix: string, root: unknown, origin: string): Property[] {
  const properties: Property[] = [];
  const visit = (key: string, value: unknown, depth: number): void => {
    if (depth > MAX_NESTING) throw limitExceeded(origin, MAX_NESTING, "levels");
    if (Array.isArray(value) && value.length > 0) {
      for (const [index, item] of value.entries()) visit(`${key}[${index}]`, item, depth + 1);
    } else if (isPlainObject(value)) {
      for (const [name, item] of Object.entries(value)) visit(childKey(key, name), item, depth + 1);
    } else if (value != null && typeof value !== "function") {
      properties.push({ key, value: String(value), origin });
    }
  };
  visit(prefix, root, 0);
  return properties;
}

export function childKey(parent: string, name: string): string {
  return !parent || name[0] === "[" ? parent + name : `${parent}.${name}`;
}
