import type { BeanDefinition } from "../beans/definition.ts";
import { type BootError, bootError, messageOf } from "../diagnostics/boot-error.ts";
import { printable, quote } from "../diagnostics/text.ts";
import { list } from "../environment/binding/collections.ts";
import { boolean, string } from "../environment/binding/scalars.ts";
import { type FileSource, folderOf, resourcePath } from "../environment/config/file-source.ts";
import { CONTEXT, type Context } from "./context.ts";
import {
  formatPattern,
  type Locales,
  type MessageArguments,
  needsJavaFormats,
  type Pattern,
  parsePattern,
} from "./message-format.ts";

/** Texts by code and locale, from `messages.properties` and `messages_<locale>.properties`. */
export interface MessageSource {
  /** The locales that have a file, and the default one, as language tags. */
  readonly locales: readonly string[];
  /** Tries `de-CH`, then `de`, then the default locale, then the file with no locale. Throws for an unknown code. */
  get(code: string, args?: MessageArguments, locale?: string): string;
  has(code: string, locale?: string): boolean;
}

/** It is parsed when it is first asked for, so that one which is malformed fails nothing else. */
interface Message {
  readonly text: string;
  readonly origin: string;
  pattern?: Pattern;
}

/** By lower-case language tag, then by code. The file with no locale has the empty tag. */
type Bundles = Map<string, Map<string, Message>>;

const LOCALE_SUFFIX = /^(?:_([a-z]{2,3}(?:[_-][a-z\d]{2,8})*))?\.properties$/i;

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
  async create({ options, log }: Context): Promise<MessageSource> {
    await options.plan.loadEnvironment();
    const { environment } = options.plan;
    const basenames = environment.bind("boot.messages.basename", list(string(), ["messages"]));
    const defaultLocale = canonical(environment.bind("boot.messages.default-locale", string("en"))) ?? "en";
    const codeAsDefault = environment.bind("boot.messages.use-code-as-default-message", boolean(false));
    const layers = options.files?.layers ?? [];
    const bundles = await loadBundles(layers, basenames);
    for (const basename of environment.mentions("boot.messages.basename") ? basenames : []) {
      if (layers.some((layer) => bundleFiles(layer, basename).length > 0)) continue;
      const file = `${stemsOf(basename).at(-1)}.properties`;
      log.warn(`The message basename ${quote(basename)} finds no file. Correct it, or add ${printable(file)}.`);
    }
    const all = [...bundles.values()].flatMap((bundle) => [...bundle.values()]);
    const hasJavaFormats = all.some(({ text }) => needsJavaFormats(text));
    const javaFormats = hasJavaFormats ? (await import("./java-formats/index.ts")).javaFormats : undefined;

    const find = (code: string, locale: string): [Message, Locales] | undefined => {
      const reader = canonical(locale) ?? defaultLocale;
      for (const [tags, language] of [
        [parentsOf(reader), reader],
        [[...parentsOf(defaultLocale), ""], defaultLocale],
      ] as const) {
        const message = tags.map((tag) => bundles.get(tag)?.get(code)).find(Boolean);
        const text = language.split("-")[0] === reader.split("-")[0] ? reader : language;
        if (message) return [message, { text, reader }];
      }
      return undefined;
    };

    const format = (message: Message, args: MessageArguments, locales: Locales): string => {
      try {
        message.pattern ??= parsePattern(message.text, javaFormats);
      } catch (error) {
        // Spring reads no message as a pattern unless it is given arguments.
        if (Object.keys(args).length === 0) return message.text;
        throw malformedMessage(message.origin, error);
      }
      return formatPattern(message.pattern, args, locales);
    };

    return {
      locales: [...new Set([defaultLocale, ...[...bundles.keys()].flatMap((tag) => canonical(tag) ?? [])])],
      has: (code, locale = defaultLocale) => !!find(code, locale),
      get(code, args = [], locale = defaultLocale) {
        const found = find(code, locale);
        if (found) return format(found[0], args, found[1]);
        if (codeAsDefault) return code;
        throw bootError(
          "EB_TRANSLATION_MISSING",
          `There is no message ${quote(code)} for the locale ${quote(locale)}.`,
          `Add it to ${stemsOf(basenames[0] ?? "messages").at(-1)}.properties.`,
          { code, locale },
        );
      },
    };
  },
};

/** The files of a bundle, each with its lower-case language tag: empty text for the file with none. */
export function bundleFiles(source: FileSource, basename: string): [file: string, tag: string][] {
  const found = stemsOf(basename).map((stem) => {
    const folder = folderOf(stem);
    const files = (source.list(folder) ?? []).map((name) => folder + name).filter((file) => file.startsWith(stem));
    return files.sort().flatMap((file): [string, string][] => {
      const [isOurs, locale = ""] = LOCALE_SUFFIX.exec(file.slice(stem.length)) ?? [];
      // Java has long written iw for Hebrew and in for Indonesian.
      return isOurs ? [[file, (canonical(locale) ?? locale.replaceAll("_", "-")).toLowerCase()]] : [];
    });
  });
  return found.find((files) => files.length > 0) ?? [];
}

/** A basename is a path, or a package's name with dots for slashes. */
function stemsOf(basename: string): string[] {
  const path = resourcePath(basename).replace(/\.properties$/, "");
  return /^[^/]+\.[^/]+$/.test(path) ? [path, path.replaceAll(".", "/")] : [path];
}

async function loadBundles(layers: readonly FileSource[], basenames: readonly string[]): Promise<Bundles> {
  const bundles: Bundles = new Map();
  // What is read later wins: the first basename, and the disk over the bundle.
  for (const basename of basenames.toReversed()) {
    for (const layer of layers) {
      for (const [file, tag] of bundleFiles(layer, basename)) {
        const bundle = bundles.get(tag) ?? new Map<string, Message>();
        bundles.set(tag, bundle);
        for (const [code, text, line] of ((await layer.documents(file, "properties")) ?? []).flat()) {
          bundle.set(code, { text, origin: `${file}:${line}` });
        }
      }
    }
  }
  return bundles;
}

export function malformedMessage(origin: string, error: unknown): BootError {
  return bootError(
    "EB_TRANSLATION_INVALID",
    printable(`The message at ${origin} cannot take arguments, since it is malformed: ${messageOf(error)}.`),
    "Write {name}, {n, number}, {d, date} or {n, plural, one {…} other {…}}, and '{' for a plain brace.",
    { origin },
  );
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
