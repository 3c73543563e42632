import { Masker } from "../diagnostics/masker.ts";
import { MASK } from "../diagnostics/text.ts";
import type { BoundSetting } from "./binding/setting.ts";
import type { StandardEnvironment } from "./environment.ts";
import type { Property } from "./property-source.ts";
import { relaxKey } from "./relaxed-names.ts";
import { secretKeyMatcher } from "./secret-keys.ts";
import { maskSecretOptions, passwordsIn, soughtFor } from "./secret-values.ts";
import { type Trace, trace } from "./trace.ts";

export interface Secrets {
  isSecretKey(key: string): boolean;
  /** Whether the property is a secret, holds a file of them, or reaches one through a placeholder. */
  hides(property: Property): boolean;
  /** The property's value with its placeholders resolved, as far as it may be shown. */
  show(property: Property): string;
  /** Masks the secrets' values, and passwords in URLs and options, wherever they stand in a text. */
  mask(text: string): string;
  /** The texts that `mask` looks for. */
  readonly sought: readonly string[];
}

/** Works out what has to be masked. A key that is secret in one source is so in all, whichever of them wins. */
export function findSecrets(environment: StandardEnvironment, bound: readonly BoundSetting[]): Secrets {
  const traces = environment.sources.flatMap(({ properties }) => properties.map((each) => trace(environment, each)));
  const isDeclared = secretKeyMatcher(bound);
  const keys = new Set<string>();
  const values = new Set<string>();
  const documents = new Set<string>();
  const isSecretKey = (key: string): boolean => keys.has(relaxKey(key)) || isDeclared(key);

  for (const { property, value, reached } of traces) {
    const passwords = passwordsIn(value);
    for (const password of passwords) values.add(password);
    const declared = isDeclared(property.key);
    if (property.secret || declared) keys.add(relaxKey(property.key));
    // What a secret is made of is one too, as DB_LOGIN is in `password: ${DB_LOGIN}`.
    for (const part of reached) {
      if (declared || passwords.some((password) => part.value && password.includes(part.value)))
        keys.add(relaxKey(part.key));
    }
    for (const [, variable = ""] of value.matchAll(/\benv:(\w+)/g)) documents.add(relaxKey(variable));
  }
  for (const { property, value } of traces) if (isSecretKey(property.key)) values.add(value);
  const sought = soughtFor([...values]);
  const masker = new Masker();
  masker.learn(sought);
  const mask = (text: string): string => maskSecretOptions(masker.mask(text));

  const isDocument = (key: string): boolean => documents.has(key) || key.startsWith("bootapplicationjson");
  const isHidden = ({ property, reached }: Trace): boolean =>
    [property, ...reached].some(({ key, secret }) => secret || isSecretKey(key) || isDocument(relaxKey(key)));

  return {
    isSecretKey,
    hides: (property) => isHidden(trace(environment, property)),
    show(property) {
      const traced = trace(environment, property);
      return isHidden(traced) ? MASK : mask(traced.value);
    },
    mask,
    sought,
  };
}
