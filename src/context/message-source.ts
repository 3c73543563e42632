import type { BeanDefinition } from "../beans/definition.ts";
import { bootError, messageOf } from "../diagnostics/boot-error.ts";
import { printable, quote } from "../diagnostics/text.ts";
import { list } from "../environment/binding/collections.ts";
import { boolean, string } from "../environment/binding/scalars.ts";
import { type FileSource, folderOf, normalizePath } from "../environment/config/file-source.ts";
import { CONTEXT, type Context } from "./context.ts";
import { formatPattern, type MessageArguments, type Pattern, parsePattern } from "./message-format.ts";

/** Texts by code and locale, from `messages.properties` and `messages_<locale>.properties`. */
export interface MessageSource {
  /** The locales that have a file, and the default one, as language tags. */
  readonly locales: readonly string[];
  /** Tries `de-CH`, then `de`, then the default locale, then the file with no locale. Throws for an unknown code. */
  get(code: string, args?: MessageArguments, locale?: string): string;
  has(code: string, locale?: string): boolean;
}

/** Patterns by lower-case language tag, then by code. The file with no locale has the empty tag. */
type Bundles = Map<string, Map<string, Pattern>>;

/**
 * Injects the message source. A bean with `provides: [MessageSource]` replaces the default one.
 *
 * @example
 * messages.get("clicks", { count: 3 }, "de");
 */
export const MessageSource: BeanDefinition<MessageSource> = {
  kind: "bean",
  name: "defaultMessageSource",
  fallback: true,
  lazy: true,
  destroy: false,
  inject: [CONTEXT],
  async create({ options }: Context): Promise<MessageSource> {
    await options.plan.loadEnvironment();
    const { environment } = options.plan;
    const basenames = environment.bind("boot.messages.basename", list(string(), ["messages"]));
    const defaultLocale = canonical(environment.bind("boot.messages.default-locale", string("en"))) ?? "en";
    const codeAsDefault = environment.bind("boot.messages.use-code-as-default-message", boolean(false));
    const bundles = await loadBundles(options.files?.layers ?? [], basenames);

    const find = (code: string, locale: string): [Pattern, string] | undefined => {
      const wanted = canonical(locale) ?? defaultLocale;
      // Plurals and numbers follow the language that the text is written in.
      for (const [tags, language] of [
        [parentsOf(wanted), wanted],
        [[...parentsOf(defaultLocale), ""], defaultLocale],
      ] as const) {
        const pattern = tags.map((tag) => bundles.get(tag)?.get(code)).find(Boolean);
        if (pattern) return [pattern, language.split("-")[0] === wanted.split("-")[0] ? wanted : language];
      }
      return undefined;
    };

    return {
      locales: [...new Set([defaultLocale, ...[...bundles.keys()].flatMap((tag) => canonical(tag) ?? [])])],
      has: (code, locale = defaultLocale) => !!find(code, locale),
      get(code, args = [], locale = defaultLocale) {
        const found = find(code, locale);
        if (found) return formatPattern(found[0], args, found[1]);
        if (codeAsDefault) return code;
        throw bootError(
          "EB_TRANSLATION_MISSING",
          `There is no message ${quote(code)} for the locale ${quote(locale)}.`,
          `Add it to ${basenames[0]}.properties.`,
          { code, locale },
        );
      },
    };
  },
};

/** The locale that `file` is for if it belongs to the bundle `basename`: empty text for the file with none. */
export function localeOfFile(file: string, basename: string): string | undefined {
  if (!file.startsWith(basename)) return undefined;
  const match = /^(?:_([a-z]{2,3}(?:[_-][a-z\d]{2,8})*))?\.properties$/i.exec(file.slice(basename.length));
  return match ? (match[1] ?? "").replaceAll("_", "-").toLowerCase() : undefined;
}

async function loadBundles(layers: readonly FileSource[], basenames: readonly string[]): Promise<Bundles> {
  const bundles: Bundles = new Map();
  // What is read later wins: the first basename, and the disk over the bundle.
  for (const basename of basenames.map(normalizePath).reverse()) {
    const folder = folderOf(basename);
    for (const layer of layers) {
      for (const file of (layer.list(folder) ?? []).map((name) => folder + name)) {
        const tag = localeOfFile(file, basename);
        if (tag === undefined) continue;
        const bundle = bundles.get(tag) ?? new Map<string, Pattern>();
        bundles.set(tag, bundle);
        for (const [code, text, line] of ((await layer.documents(file, "properties")) ?? []).flat()) {
          bundle.set(code, parseMessage(text, `${file}:${line}`));
        }
      }
    }
  }
  return bundles;
}

function parseMessage(text: string, origin: string): Pattern {
  try {
    return parsePattern(text);
  } catch (error) {
    throw bootError(
      "EB_TRANSLATION_INVALID",
      printable(`The message at ${origin} is malformed: ${messageOf(error)}.`),
      "Write {name}, {n, number}, {d, date} or {n, plural, one {…} other {…}}, and '{' for a plain brace.",
      { origin },
    );
  }
}

/** Locales come from requests, so one that is malformed is no error. */
function canonical(locale: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(locale.slice(0, 100).replaceAll("_", "-"))[0];
  } catch {
    return undefined;
  }
}

function parentsOf(locale: string): string[] {
  const parts = locale.toLowerCase().split("-");
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join("-"));
}
