import { causeChain, stackOf } from "./boot-error.ts";
import { Masker } from "./masker.ts";
import { indent, printable } from "./text.ts";

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "off"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];
export type LogFormat = "text" | "json";

/** Facts beside a message. `error` is written with its stack and its causes. */
export type LogFields = Readonly<Record<string, unknown>>;

export type Logger = Readonly<Record<Exclude<LogLevel, "off">, (message: string, fields?: LogFields) => void>>;

export interface LogRecord {
  /** In ISO 8601. */
  readonly timestamp: string;
  readonly level: keyof Logger;
  readonly logger: string;
  readonly message: string;
  readonly requestId?: string;
  readonly fields?: LogFields;
}

/** Takes each line that its logger's level lets through. */
export type LogSink = (record: LogRecord) => void;

/** The loggers of one application. It holds their lines back until the levels and the sinks are known. */
export class Logging {
  /** By name in lower case: variables lower-case the names that they set. */
  readonly levels = new Map<string, LogLevel>();
  readonly names = new Set<string>();
  /** It learns each secret as its setting is bound. */
  readonly masker = new Masker();
  /** The id of the request that the running code belongs to, where that can be told. */
  requestId: (() => string | undefined) | undefined;
  #held: LogRecord[] | undefined = [];
  #format: LogFormat;
  #sinks: readonly LogSink[] = [];

  constructor(format: LogFormat) {
    this.#format = format;
  }

  logger(logger: string): Logger {
    this.names.add(logger);
    const at = (level: keyof Logger) => (message: string, fields?: LogFields) => {
      if (!this.#held && !this.#isOn(logger, level)) return;
      const timestamp = new Date().toISOString();
      const requestId = this.requestId?.();
      this.#write({ timestamp, level, logger, message: String(message), requestId, fields });
    };
    return { trace: at("trace"), debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
  }

  configure(levels: Readonly<Record<string, LogLevel>>, format = this.#format): void {
    for (const [name, level] of Object.entries(levels)) this.levels.set(name.toLowerCase(), level);
    this.#format = format;
  }

  /** Sends the records to `sinks`, if there are any, instead of the console. Those that were held back go first. */
  divert(...sinks: LogSink[]): void {
    if (sinks.length > 0) this.#sinks = sinks;
    this.release();
  }

  /** As `divert`, for the application's own sinks, which write the fields too. */
  async divertMasked(sinks: readonly LogSink[]): Promise<void> {
    if (sinks.length === 0) return this.release();
    const { maskWithin } = await import("./mask-within.ts");
    this.divert(...sinks.map((sink) => (record: LogRecord) => sink(maskWithin(this.masker, record))));
  }

  /** Writes the lines that were held back, and holds no more. */
  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const record of held) if (this.#isOn(record.logger, record.level)) this.#write(record);
  }

  levelOf(logger: string): LogLevel {
    for (const parts = logger.toLowerCase().split("."); parts.length > 0; parts.pop()) {
      const level = this.levels.get(parts.join("."));
      if (level) return level;
    }
    return this.levels.get("root") ?? "info";
  }

  #isOn(logger: string, level: LogLevel): boolean {
    return LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(this.levelOf(logger));
  }

  #write(record: LogRecord): void {
    if (this.#held) return void this.#held.push(record);
    const { masker } = this;
    const masked = { ...record, message: masker.mask(record.message) };
    let isWritten = this.#sinks.length > 0;
    for (const sink of this.#sinks) {
      try {
        sink(masked);
      } catch {
        // Logging never throws, and the line is not lost.
        isWritten = false;
      }
    }
    if (isWritten) return;
    console[record.level === "trace" ? "debug" : record.level](
      (this.#format === "json" ? asJson : asText)(masked, masker),
    );
  }
}

function asJson({ fields, requestId, ...record }: LogRecord, masker: Masker): string {
  const head = { ...record, level: record.level.toUpperCase() };
  const error = describeError(fields?.error, masker);
  // The head comes twice: first for its place in the line, last so that no field can replace it.
  return (
    stringify({ ...head, requestId, ...fields, error, ...head }, masker) ??
    JSON.stringify({ ...head, requestId, error })
  );
}

function asText({ timestamp, level, logger, message, requestId, fields }: LogRecord, masker: Masker): string {
  const { error, ...rest }: LogFields = { requestId, ...fields };
  const facts = Object.entries(rest).map(([name, value]) =>
    value === undefined ? "" : ` ${name}=${stringify(value, masker)}`,
  );
  const line = printable(`${timestamp} ${level.toUpperCase().padEnd(5)} [${logger}] ${message}${facts.join("")}`);
  const cause = describeError(error, masker);
  return cause ? `${line}\n${indent(cause)}` : line;
}

function describeError(error: unknown, masker: Masker): string | undefined {
  return error === undefined ? error : masker.mask(causeChain(error).map(stackOf).join("\nCaused by: "));
}

/** It gives nothing for a value that refers to itself. Texts are masked one by one, so that the result stays JSON. */
function stringify(value: unknown, masker: Masker): string | undefined {
  try {
    return JSON.stringify(value, (_, item) => {
      if (item instanceof Error) return describeError(item, masker);
      return typeof item === "string" || typeof item === "bigint" ? masker.mask(String(item)) : item;
    });
  } catch {
    return undefined;
  }
}
