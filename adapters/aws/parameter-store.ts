import { documentSources } from "../../src/environment/config/documents.ts";
import type { ConfigFormat } from "../../src/environment/config/file-source.ts";
import { parseProperties } from "../../src/environment/config/properties-parser.ts";
import type { Call, Entry } from "./importer.ts";
import type { ImportRequest } from "./request.ts";

interface Parameter {
  readonly Name: string;
  readonly Value: string;
}

interface Page {
  readonly Parameters?: readonly Parameter[];
  readonly NextToken?: string;
}

/** A name cannot hold brackets, so `hosts_0_` stands for `hosts[0]`, and `grid_0__1_` for `grid[0][1]`. */
const INDEXES = /(?:_(?:0|[1-9]\d*)_)+(?=\.|$)/g;

export async function readParameters({ name: Path, prefix, format }: ImportRequest, call: Call): Promise<Entry[]> {
  const parameters: Parameter[] = [];
  let NextToken: string | undefined;
  // A page may be empty and still have one after it.
  do {
    const page: Page = await call("GetParametersByPath", { Path, Recursive: true, WithDecryption: true, NextToken });
    if (!page.Parameters) throw new Error("the answer holds no list of parameters");
    parameters.push(...page.Parameters);
    NextToken = page.NextToken;
  } while (NextToken);
  // AWS promises no order, and of two that set one key the same must win each time.
  parameters.sort((a, b) => (a.Name < b.Name ? -1 : 1));

  if (format) return (await Promise.all(parameters.map((parameter) => entriesOf(parameter, format)))).flat();
  return parameters.map(({ Name, Value }) => {
    const dotted = (Name.startsWith(Path) ? Name.slice(Path.length) : Name).replaceAll("/", ".");
    const key = prefix + dotted.replace(INDEXES, (indexes) => indexes.replace(/_(\d+)_/g, "[$1]"));
    return { key, value: Value, origin: `parameter ${Name}` };
  });
}

async function entriesOf({ Name, Value }: Parameter, format: ConfigFormat): Promise<Entry[]> {
  const parse =
    format === "yaml" ? (await import("../../src/environment/config/yaml-parser.ts")).parseYaml : parseProperties;
  const origin = `parameter ${Name}`;
  return documentSources(parse(Value, origin), origin).flatMap(({ properties }) => properties);
}
