import { bootError } from "../diagnostics/boot-error.ts";

/** The command line, parsed as Spring Boot parses it. */
export interface ApplicationArguments {
  readonly raw: readonly string[];
  /** The values of each `--name=value`. A bare `--name` is there with none. */
  readonly options: ReadonlyMap<string, readonly string[]>;
  /** Everything else, and all that follows a lone `--`. */
  readonly nonOptions: readonly string[];
}

export function parseArguments(raw: readonly string[]): ApplicationArguments {
  const options = new Map<string, string[]>();
  const nonOptions: string[] = [];
  let optionsEnded = false;
  for (const [position, argument] of raw.entries()) {
    if (optionsEnded || !argument.startsWith("--")) nonOptions.push(argument);
    else if (argument === "--") optionsEnded = true;
    else {
      const [, name, value] = /^--([^=]*)(?:=(.*))?$/s.exec(argument) ?? [];
      if (!name) throw bootError("EB_ARGUMENT_INVALID", `Argument ${position + 1} has no name.`, "Write --name=value.");
      const values = options.get(name) ?? [];
      options.set(name, values);
      if (value !== undefined) values.push(value);
    }
  }
  return { raw, options, nonOptions };
}
