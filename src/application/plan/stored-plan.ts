import type { WebApplicationType } from "../../beans/condition.ts";
import type { LogFormat, LogLevel } from "../../diagnostics/logging.ts";

/**
 * What planning decided, as JSON. Only the bundle that it was made for reads it, so it has no version. Definitions and
 * configurations are numbers in it: their places in the application's outline.
 */
export interface StoredPlan {
  /** The digest of the outline that it was made from. */
  readonly outline: string;
  readonly questions: Questions;
  /** The deployments that gave this plan, each with its answers to the questions. */
  readonly deployments: readonly PlannedDeployment[];
  /** Absent where no condition reads a secret. */
  readonly secretTests?: SecretTests;
  readonly config: StoredConfig;
  readonly logging?: StoredValue<LoggingPlan>;
  readonly main: MainSettings;
  readonly graph: StoredGraph;
  /** By the definition's place in the registry. The start binds those that are absent. */
  readonly settings: Readonly<Record<number, StoredValue>>;
}

export interface PlannedDeployment {
  readonly name: string;
  readonly answers: readonly string[];
  /** Those to the questions of the secret tests. */
  readonly secretAnswers?: readonly string[];
}

/** The conditions that read a secret. A start with other answers keeps the plan if their outcomes are the same. */
export interface SecretTests {
  /** They are not among the plan's own. */
  readonly questions: Questions;
  /** Their places in the report. */
  readonly outcomes: readonly (readonly [evaluation: number, outcome: number])[];
  /** Whether any of them belongs to the host's optional starters. */
  readonly usesOptionalStarters: boolean;
}

/** What planning asked of the variables and bindings, whether or not it found anything. */
export interface Questions {
  /** Relaxed keys. One that ends with `;` asks for that key, and any other for all that begin with it. */
  readonly keys: readonly string[];
  /** The names that were read as they are. */
  readonly names: readonly string[];
  /** The members that bindings were searched for. */
  readonly members: readonly string[];
}

/** A value that was bound from the files alone. It stands unless something given at the start answers to `keys`. */
export interface StoredValue<T = unknown> {
  readonly keys: Questions["keys"];
  readonly value: T;
  /** The texts in the value that logs have to mask. */
  readonly secrets?: readonly string[];
  /** A variable that fills one of these may answer to `keys`, and the rest of the value still stands. */
  readonly blanks?: readonly Blank[];
}

/** A text in a stored value that a variable supplies as it is, and on which nothing else in the value depends. */
export interface Blank {
  /** The members that lead to it. */
  readonly path: readonly string[];
  /** Each was tried with the binder. */
  readonly variables: readonly string[];
  /** The files give it no value, so the stored one only holds its place. */
  readonly isRequired?: boolean;
}

export interface StoredConfig {
  readonly activeProfiles: readonly string[];
  readonly defaultProfiles: readonly string[];
  /** The documents that apply, highest first: a packaged file, and a place in it. */
  readonly documents: readonly (readonly [path: string, index: number])[];
  /** `boot.main.startup-timeout`, if it is set. */
  readonly startupTimeout?: number;
  /** What reading the files had to say. */
  readonly warnings: readonly string[];
}

export interface LoggingPlan {
  readonly levels: Readonly<Record<string, LogLevel>>;
  readonly format?: LogFormat;
}

/** The settings that steer the run itself. */
export interface MainSettings {
  readonly name?: string;
  readonly webApplicationType: WebApplicationType;
  readonly bannerMode: "console" | "log" | "off";
  readonly debug: boolean;
  readonly lazyInitialization: boolean;
  readonly allowBeanDefinitionOverriding: boolean;
  readonly logStartupInfo: boolean;
  readonly shutdownTimeout: number;
}

export interface StoredGraph {
  /** Whether any registered definition comes from the host's optional starters. */
  readonly usesOptionalStarters: boolean;
  /** In the order in which they were made. */
  readonly registrations: readonly (readonly [definition: number, origin: string, injected: boolean])[];
  /** Absent where factory post-processors have the last word, since they run at every start. */
  readonly wiring?: {
    /** For each registered definition and each thing that it needs, the places in the registry of what it gets. */
    readonly targets: readonly (readonly (readonly number[])[])[];
    readonly requestScoped?: string;
  };
  /** The data of `AutoConfigurationsImported`. */
  readonly imports: { readonly imported: readonly string[]; readonly excluded: readonly string[] };
  readonly report: StoredReport;
}

export interface StoredReport {
  readonly evaluations: readonly (readonly [source: number, outcomes: readonly StoredOutcome[]])[];
  readonly excluded: readonly number[];
  readonly unconditional: readonly number[];
}

export type StoredOutcome = readonly [condition: string, matched: boolean, reason: string];
