import type { Questions } from "../../../application/plan/stored-plan.ts";
import { joinName } from "../../../environment/names.ts";
import type { PropertySource } from "../../../environment/property-source.ts";
import { relaxKey } from "../../../environment/relaxed-names.ts";
import type { Variables } from "../../../environment/variables.ts";
import { StandInBinding } from "../../check/stand-in-bindings.ts";

/** Notes what planning asks of the variables and bindings. */
export class QuestionLog {
  readonly #keys = new Set<string>();
  readonly #names = new Set<string>();
  readonly #members = new Set<string>();
  /** The log that gets the questions. */
  #target: QuestionLog = this;
  /** The whole keys and the names that were asked for, as they were spelled. */
  readonly subjects = new Set<string>();
  /** Something that was asked, and that no plan could compare with a start's answer. */
  unrecordable: string | undefined;

  /** It has no property. Above all other sources, it hears each question that a variable could answer. */
  readonly source: PropertySource;

  constructor() {
    const ask = (key: string, ending: ";" | ""): undefined => {
      if (/^random\.(value|uuid|int|long)/.test(key)) this.#target.unrecordable = `${key} is drawn anew at every start`;
      // Beyond ASCII, letter case depends on context. Cut short there, the key still covers every spelling.
      const [ascii = ""] = key.split(/[\x80-\uffff]/);
      if (ending) this.#target.subjects.add(key);
      this.#target.#keys.add(relaxKey(ascii) + (ascii === key ? ending : ""));
    };
    this.source = {
      name: "questions",
      get properties() {
        return ask("", "") ?? [];
      },
      get: (name) => ask(name, ";"),
      find: (path) => ask(joinName(path), ";"),
      below: (path) => ask(joinName(path), "") ?? [],
    };
  }

  /** `variables`, as planning is to see them. */
  watch(variables: Variables): Variables {
    const read = (name: string | symbol): unknown => {
      this.#target.subjects.add(String(name));
      this.#target.#names.add(String(name));
      const value = Reflect.get(variables, name);
      return value instanceof StandInBinding ? this.#watchBinding(String(name), value) : value;
    };
    return new Proxy(variables, {
      get: (_, name) => read(name),
      has: (_, name) => read(name) !== undefined,
      getOwnPropertyDescriptor: (_, name) => {
        read(name);
        return Reflect.getOwnPropertyDescriptor(variables, name);
      },
      ownKeys: () => {
        this.#target.unrecordable = "a condition goes through all variables and bindings";
        return Reflect.ownKeys(variables);
      },
    });
  }

  /** What `work` asks goes to `other` instead. */
  divert<T>(other: QuestionLog, work: () => T): T {
    this.#target = other;
    try {
      return work();
    } finally {
      this.#target = this;
    }
  }

  /** Gives the questions so far, and begins again. */
  take(): Questions {
    const keys = [...this.#keys].sort();
    const isCovered = (key: string): boolean => keys.some((other) => other !== key && key.startsWith(other));
    const questions = {
      keys: keys.filter((key) => !isCovered(key)),
      names: [...this.#names].sort(),
      members: [...this.#members].sort(),
    };
    for (const asked of [this.#keys, this.#names, this.#members, this.subjects]) asked.clear();
    this.unrecordable = undefined;
    return questions;
  }

  #watchBinding(name: string, binding: StandInBinding): object {
    return new Proxy(binding, {
      has: (_, member) => {
        this.#target.#members.add(String(member));
        return member in binding;
      },
      get: (_, member) => {
        this.#target.unrecordable = `a condition reads ${String(member)} of the binding ${name}`;
        return undefined;
      },
    });
  }
}
