import { bindOrThrow } from "./binding/binder.ts";
import type { Setting } from "./binding/setting.ts";
import { splitName } from "./names.ts";
import { resolvePlaceholders } from "./placeholders.ts";
import { matchesProfileExpression } from "./profile-expression.ts";
import { mention, type Property, type PropertySource } from "./property-source.ts";
import { springKeySource } from "./spring-key-source.ts";

/** The one placeholder that has a value though nothing sets it. */
export const APPLICATION_NAME = /^(spring|boot)\.application\.name$/;

/** The ranks of property sources, highest first. */
const TIERS = ["arguments", "json", "variables", "random", "files", "declared", "defaults"] as const;
export type SourceTier = (typeof TIERS)[number];

/** The application's configuration: properties from ranked sources, and profiles. */
export interface Environment {
  /** In order of activation. Empty while the default profiles apply. */
  readonly activeProfiles: readonly string[];
  readonly defaultProfiles: readonly string[];
  /** Highest first. */
  readonly sources: readonly PropertySource[];
  /** @internal `sources`, and below them one that reads Spring's names for edgeboot's keys. */
  readonly searched: readonly PropertySource[];
  /** The winning value, with its placeholders resolved. Write `name` in lower case with dashes to match any spelling. */
  get(name: string): string | undefined;
  /** As `get`, with the value's origin. */
  property(name: string): Property | undefined;
  /** Converts the value, or the values below `name`. */
  bind<T>(name: string, setting: Setting<T>): T;
  /** Resolves the placeholders in any text. */
  resolve(text: string): string;
  /** Whether an expression such as `prod & !eu` holds. */
  matchesProfiles(expression: string): boolean;
  /** Adds a source just above a tier, by default above the config files. */
  addSource(source: PropertySource, options?: { readonly above?: SourceTier }): void;
}

export class StandardEnvironment implements Environment {
  /** What `${spring.application.name}` gives if nothing sets it. */
  applicationName: string | undefined;
  activeProfiles: readonly string[] = [];
  defaultProfiles: readonly string[] = ["default"];
  sources: readonly PropertySource[] = [];
  searched: readonly PropertySource[] = [];
  /** Java's, such as `user.home`. No setting is bound to one, since an application may have a `user.name` of its own. */
  systemProperty: ((name: string) => string | undefined) | undefined;
  /** What `addSource` was given, which no build has seen. */
  readonly added: PropertySource[] = [];
  readonly #tiers = new Map<SourceTier, readonly PropertySource[]>();
  readonly #springKeys = springKeySource(this);

  /** The profiles that select documents and beans. */
  get acceptedProfiles(): readonly string[] {
    return this.activeProfiles.length > 0 ? this.activeProfiles : this.defaultProfiles;
  }

  get(name: string): string | undefined {
    return this.property(name)?.value;
  }

  property(name: string): Property | undefined {
    const property = this.lookUp(name) ?? this.#springKeys.find(splitName(name));
    return property && this.expand(property);
  }

  bind<T>(name: string, setting: Setting<T>): T {
    return bindOrThrow(this, name, setting);
  }

  resolve(text: string): string {
    return this.expand({ key: "text", value: text, origin: "code" }).value;
  }

  matchesProfiles(expression: string): boolean {
    return matchesProfileExpression(expression, this.acceptedProfiles);
  }

  addSource(source: PropertySource, { above = "files" }: { readonly above?: SourceTier } = {}): void {
    this.added.push(source);
    this.setTier(above, [source, ...this.tier(above)]);
  }

  /** Whether any source sets `name` or a key below it. */
  mentions(name: string): boolean {
    return this.sources.some((source) => mention(source, name));
  }

  /** The winning property, as it was written and under that very name: this is what a placeholder finds. */
  lookUp(name: string): Property | undefined {
    const path = splitName(name);
    for (const source of this.sources) {
      const property = source.get(name, path);
      if (property) return property;
    }
    const value = this.systemProperty?.(name);
    return value === undefined ? undefined : { key: name, value, origin: `system property ${name}` };
  }

  expand(property: Property): Property {
    const ownName = (name: string) => (APPLICATION_NAME.test(name) ? this.applicationName : undefined);
    return resolvePlaceholders(property, (name) => this.lookUp(name), ownName);
  }

  tier(tier: SourceTier): readonly PropertySource[] {
    return this.#tiers.get(tier) ?? [];
  }

  setTier(tier: SourceTier, sources: readonly PropertySource[]): void {
    this.#tiers.set(tier, sources);
    this.sources = TIERS.flatMap((name) => this.tier(name));
    this.searched = [...this.sources, this.#springKeys];
  }
}
