import { mapKey, type Path, relaxPart, splitName } from "./names.ts";
import { flatten, IndexedSource, type Property } from "./property-source.ts";
import { isData, type Variables } from "./variables.ts";

/**
 * `SHOP_CARTLIMIT` and `SHOP_CART_LIMIT` both set `shop.cart-limit`. As in Spring, the first form wins, then the second,
 * then the two in lower case, and then any other spelling.
 */
export class VariableSource extends IndexedSource {
  /** The properties that come from inside a table or an array. */
  readonly #fields: ReadonlySet<Property>;

  constructor(variables: Variables) {
    const paths = new Map<Property, Path>();
    const fields = new Set<Property>();
    for (const [name, value] of Object.entries(variables)) {
      if (!isData(value)) continue;
      // A leading underscore marks a shell's or a runtime's own variable: `_HANDLER` does not set `handler`.
      const path = name[0] === "_" ? [] : splitName(name.toLowerCase().replaceAll("_", "."));
      for (const property of flatten(name, value, `variable ${name}`)) {
        paths.set(property, [...path, ...splitName(property.key.slice(name.length))]);
        if (property.key !== name) fields.add(property);
      }
    }
    super("variables", [...paths.keys()], (property) => paths.get(property) as Path);
    this.#fields = fields;
  }

  override get(name: string, path: Path): Property | undefined {
    const plain = name.replace(/[.-]/g, "_");
    return (
      super.get(name, path) ?? this.named(plain) ?? this.named(name.toUpperCase()) ?? this.named(plain.toUpperCase())
    );
  }

  override find(path: Path): Property | undefined {
    if (this.#lacksRoot(path)) return undefined;
    const found = super.find(path) ?? this.#otherForms(path, (form) => [[[], super.find(form)]])[0]?.[1];
    return found && (this.#preferred(path) ?? found);
  }

  override below(path: Path): [Path, Property][] {
    if (this.#lacksRoot(path)) return [];
    return [...super.below(path), ...this.#otherForms(path, (form) => super.below(form))];
  }

  /** Of the usual spellings of `path`, the first that is set. One that begins with BOOT outranks one with SPRING. */
  #preferred([first = "", ...rest]: Path): Property | undefined {
    const roots = relaxPart(first, 0) === "boot" ? ["boot", "spring"] : [first];
    const names = roots.flatMap((root) => {
      const name = [root, ...rest.map(mapKey)].join("_");
      const forms = [name.replaceAll("-", ""), name.replaceAll("-", "_")];
      return [...forms.map((form) => form.toUpperCase()), ...forms.map((form) => form.toLowerCase())];
    });
    return names.map((name) => this.named(name)).find(Boolean);
  }

  /** Most of planning's look-ups are for `boot` and `server`, which few variables set. */
  #lacksRoot([root]: Path): boolean {
    return root !== undefined && !root.includes("-") && !this.hasRoot(root);
  }

  /** What `look` finds with the dashes as underscores: in all parts, or for a table's fields only in its name. */
  #otherForms(path: Path, look: (form: Path) => [Path, Property | undefined][]): [Path, Property][] {
    const found = new Map<Property, Path>();
    const fewestInName = this.#fields.size > 0 ? 1 : Math.max(path.length, 1);
    for (let inName = path.length; inName >= fewestInName; inName--) {
      const name = path.slice(0, inName).flatMap((part) => (part[0] === "[" ? part : part.split("-")));
      if (name.length === inName) break;
      for (const [rest, property] of look([...name, ...path.slice(inName)])) {
        if (property && (inName === path.length || this.#fields.has(property))) found.set(property, rest);
      }
    }
    return [...found].map(([property, rest]) => [rest, property]);
  }
}
