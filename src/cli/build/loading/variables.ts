import { syncBuiltinESMExports } from "node:module";
import process from "node:process";
import { isPlainObject } from "../../../support/plain-object.ts";

type Values = Readonly<Record<string, unknown>>;

/** Node reads variables of its own as it loads a module, and many packages read NODE_ENV. */
const NOT_THE_APPLICATIONS = /^NODE_|_COLORS?$|^WATCH_REPORT_DEPENDENCIES$/;

/** The variables that an application's modules see as they load, and a record of what they read. */
export class LoadingVariables {
  /** They must not end up in the output. */
  readonly valuesRead = new Set<string>();
  /** The names that were asked for in vain, in that order. */
  readonly unset = new Set<string>();
  /** Those of them that were asked of a Worker's `env`. */
  readonly unbound = new Set<string>();
  readonly #supplied: Values;

  /** This process's own variables come before the `supplied` ones. */
  constructor(supplied: Values) {
    this.#supplied = supplied;
  }

  /** Runs `load` with a `process.env` that has these variables. */
  async watch<T>(load: () => Promise<T>): Promise<T> {
    const { env } = process;
    const replace = (variables: NodeJS.ProcessEnv): void => {
      process.env = variables;
      syncBuiltinESMExports();
    };
    const asText = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
    const supplied = Object.entries(this.#supplied).map(([name, value]) => [name, asText(value)]);
    const variables: NodeJS.ProcessEnv = { ...Object.fromEntries(supplied), ...env };
    replace(new Proxy(variables, { get: (_, name) => this.#read(name, Reflect.get(variables, name)) }));
    try {
      return await load();
    } finally {
      replace(env);
    }
  }

  /** The `env` of `cloudflare:workers`. A binding is `anything`, and so is what is unset if `isLenient`. */
  workerEnv(bindings: Iterable<string>, anything: unknown, isLenient: boolean): object {
    const machine = { ...process.env };
    const known = { ...this.#supplied, ...Object.fromEntries([...bindings].map((name) => [name, anything])) };
    return new Proxy(known, {
      get: (_, name) => {
        const value = this.#read(name, Reflect.get(known, name) ?? Reflect.get(machine, name));
        if (value !== undefined || typeof name !== "string" || name === "then") return value;
        this.unbound.add(name);
        return isLenient ? anything : undefined;
      },
    });
  }

  #read(name: string | symbol, value: unknown): unknown {
    if (typeof name !== "string" || NOT_THE_APPLICATIONS.test(name)) return value;
    if (value === undefined) this.unset.add(name);
    else for (const text of textsIn(value)) this.valuesRead.add(text);
    return value;
  }
}

/** A Wrangler variable may be any JSON. */
function textsIn(value: unknown): string[] {
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).flatMap(textsIn);
  return value === "" || typeof value === "function" ? [] : [String(value)];
}
