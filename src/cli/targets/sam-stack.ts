import { createHash } from "node:crypto";
import { staged } from "../../../adapters/lambda/triggers.ts";
import { quote } from "../../diagnostics/text.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import { splitName } from "../../environment/names.ts";
import { resolvePlaceholders } from "../../environment/placeholders.ts";
import { VariableSource } from "../../environment/variable-source.ts";
import type { PrivateValues } from "./sam-private-values.ts";
import { invalidTemplate, type LambdaSettings } from "./sam-settings.ts";
import { inPascalCase, ref, type Value } from "./sam-values.ts";

export type Properties = Record<string, unknown>;

export interface Resource {
  readonly Type: string;
  readonly Properties: Properties;
}

/** The logical id of the function. */
export const FUNCTION = "Function";

/** In seconds: the longest that SQS keeps a message. */
export const LONGEST_RETENTION = 14 * 86_400;

/** The parts of a template, as the triggers and the beans add to them. */
export class Stack {
  readonly settings: LambdaSettings;
  readonly privateValues: PrivateValues;
  readonly resources: Record<string, Resource> = {};
  readonly events: Record<string, Resource> = {};
  readonly parameters: Record<string, Properties> = {};
  readonly policies: Value[] = [];
  readonly statements: object[] = [];
  readonly variables: Record<string, Value> = {};
  readonly outputs: Record<string, { Description: string; Value: Value }> = {};
  readonly warnings: string[] = [];
  /** More properties of the function. */
  readonly function: Properties = {};
  /** What a trigger invokes: the function, or its alias. */
  invoked = ref(FUNCTION);
  /** The ARNs of the queues that consumers read, by name. One that the stack has to create has none. */
  readonly consumedQueues = new Map<string, Value | undefined>();
  readonly #environment: StandardEnvironment;
  readonly #lateVariables: Readonly<Record<string, object>>;

  /** `lateVariables` are the function's variables that only a deploy knows. */
  constructor(
    settings: LambdaSettings,
    environment: StandardEnvironment,
    lateVariables: Readonly<Record<string, object>>,
    privateValues: PrivateValues,
  ) {
    this.settings = settings;
    this.#environment = environment;
    this.#lateVariables = lateVariables;
    this.privateValues = privateValues;
  }

  /** Adds a resource once, however many handlers name it. `more` is what else comes with it. */
  resource(id: string, Type: string, Properties: Properties, more?: () => void): string {
    if (!this.resources[id]) more?.();
    this.resources[id] ??= { Type, Properties };
    return id;
  }

  /**
   * It may hold only letters and digits. It depends on nothing but its arguments, since CloudFormation replaces a
   * resource whose id changes. The digest keeps apart names such as `a-b` and `a_b`.
   */
  logicalId(kind: string, name: string, identity: unknown = name): string {
    const written = JSON.stringify(identity);
    const shown = JSON.stringify(identity, (_, part) =>
      typeof part === "string" ? this.privateValues.mask(part) : part,
    );
    const digest = createHash("sha256").update(shown).digest("hex");
    return `${kind}${shown === written ? inPascalCase(name).slice(0, 24) : ""}${digest.slice(0, 6)}`;
  }

  /** The name that something has in this stage. */
  staged(name: string, longest = Infinity): string {
    const { stage } = this.settings;
    const inStage = staged(name, stage);
    if (this.privateValues.areIn(name) && !this.privateValues.areIn(inStage)) throw this.#cannotHide(name);
    if (!stage || inStage.length <= longest) return inStage;
    throw invalidTemplate(
      `With the stage, ${quote(inStage)} has more than the ${longest} characters that AWS takes.`,
      "Shorten the name, or boot.lambda.stage.",
    );
  }

  allow(Action: readonly string[], ...resources: readonly Value[]): void {
    this.statements.push({ Effect: "Allow", Action, Resource: resources.length === 1 ? resources[0] : resources });
  }

  /** Sets a variable that tells the function the name of a queue or a bucket. */
  name(id: string, variable: string, value: Value): void {
    if (this.privateValues.areIn(id) || this.privateValues.areIn(`${id}.fifo`)) throw this.#cannotHide(id);
    if (variable in this.variables) {
      throw invalidTemplate(
        `${variable} would have to name two things, whose names differ only in their dashes.`,
        "Rename one of them in the code.",
      );
    }
    this.variables[variable] = value;
  }

  /** The text as the function will resolve it, in parts. It throws for a placeholder that nothing sets. */
  resolve(text: string, origin: string): Value[] {
    const late = Object.entries(this.#lateVariables);
    const marked = new VariableSource(Object.fromEntries(late.map(([name], index) => [name, `\0${index}\0`])));
    const lookUp = (name: string) => marked.get(name, splitName(name)) ?? this.#environment.lookUp(name);
    const { value } = resolvePlaceholders({ key: text, value: text, origin }, lookUp);
    return value
      .split("\0")
      .map((part, index) => (index % 2 === 1 ? (late[Number(part)]?.[1] as object) : part))
      .filter((part) => part !== "");
  }

  /** The value that a key will have in the function, in parts. There are none if it is not set. */
  property(key: string): Value[] {
    return this.resolve(`\${${key}:}`, "the template");
  }

  #cannotHide(name: string): Error {
    return invalidTemplate(
      `The name ${quote(this.privateValues.mask(name))} comes from the build's environment, and the template would have to spell it out.`,
      "Write a fixed name in the code, and give the one on AWS in the configuration.",
    );
  }
}

/** Of the batch sizes that the handlers of one source ask for. */
export function smallest(...sizes: unknown[]): number | undefined {
  const given = sizes.filter((size) => typeof size === "number");
  return given.length ? Math.min(...given) : undefined;
}
