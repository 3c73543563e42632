// The template of the user's own, which `boot.lambda.template` names.

import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isAlias, isScalar, LineCounter, type Node, Pair, parseDocument, Scalar, visit, YAMLMap } from "yaml";
import { messageOf } from "../../diagnostics/boot-error.ts";
import { syntaxError } from "../../environment/config/syntax.ts";
import { isPlainObject } from "../../support/plain-object.ts";
import { displayPath, type Project, readText } from "../project.ts";
import { TEMPLATE_FILE } from "./sam-file.ts";
import { invalidTemplate } from "./sam-settings.ts";
import { FUNCTION, type Properties } from "./sam-stack.ts";
import { isIntrinsic } from "./sam-values.ts";

const SECTIONS = [
  ...["AWSTemplateFormatVersion", "Transform", "Description", "Metadata", "Parameters", "Rules", "Mappings"],
  ...["Conditions", "Globals", "Resources", "Outputs"],
];

const FUNCTIONS = [
  ...[
    "And",
    "Base64",
    "Cidr",
    "Equals",
    "FindInMap",
    "GetAtt",
    "GetAZs",
    "GetStackOutput",
    "If",
    "ImportValue",
    "Join",
  ],
  ...["Length", "Not", "Or", "Select", "Split", "Sub", "ToJsonString", "Transform"],
];

/** The properties whose local file `sam deploy` uploads. It looks for them from the template that it is given. */
const PATHS = new Set([
  ...["CodeUri", "ContentUri", "DefinitionUri", "SchemaUri", "Location", "TemplateURL", "Code", "Content"],
  ...["BodyS3Location", "DefinitionS3Location"],
]);

export interface OwnTemplate {
  readonly file: string;
  readonly content: Properties;
}

export function readOwnTemplate({ root }: Project, name: string): OwnTemplate | undefined {
  if (!name) return undefined;
  const file = resolve(root, name);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw invalidTemplate(
      `boot.lambda.template names ${name}, which is not a file.`,
      "Give its path from the project's root.",
    );
  }
  const content = parseTemplate(readText(file), name) ?? {};
  const invalid = (problem: string): Error =>
    invalidTemplate(`${name} ${problem}.`, `Write a map with any of ${SECTIONS.join(", ")}.`);
  if (!isPlainObject(content)) throw invalid("is not a template");
  for (const [section, value] of Object.entries(content)) {
    if (!SECTIONS.includes(section)) throw invalid(`has the unknown section ${section}`);
    // A section that is empty so far must not remove the generated one.
    if (value === null) delete (content as Properties)[section];
    else if (SECTIONS.indexOf(section) > 2 && !isPlainObject(value)) throw invalid(`has ${section} that are not a map`);
  }
  return { file, content };
}

function parseTemplate(text: string, name: string): unknown {
  const lineCounter = new LineCounter();
  const fault = (offset: number, problem: string, action: string): Error => {
    const { line, col } = lineCounter.linePos(offset);
    return syntaxError(name, line, col, problem, action);
  };
  const document = parseDocument(text.replace(/\r\n?/g, "\n"), {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: "silent",
  });
  const [error] = document.errors;
  if (error) throw fault(error.pos[0], error.message, "Correct the YAML. In a list, a lone - or : needs quotes.");

  visit(document, {
    Node(key, node) {
      if (isAlias(node) || key === "key") return undefined;
      if (!node.tag?.startsWith("!")) return isScalar(node) ? keepMeaning(node) : undefined;
      const short = node.tag.slice(1);
      if (![...FUNCTIONS, "Ref", "Condition"].includes(short)) {
        throw fault(node.range?.[0] ?? 0, `${node.tag} is none of CloudFormation's functions`, "Correct its spelling.");
      }
      return inFullForm(short, node);
    },
  });
  try {
    // Through JSON, which refuses an alias that holds itself. SAM knows an attribute only as a list.
    return JSON.parse(JSON.stringify(document.toJS()), (key, value) =>
      key === "Fn::GetAtt" && typeof value === "string" ? value.split(/\.(.*)/s, 2) : value,
    );
  } catch (cause) {
    throw fault(0, messageOf(cause).split("\n")[0] as string, "Correct its anchors and aliases.");
  }
}

/** `!Ref A` becomes `Ref: A`. */
function inFullForm(short: string, node: Node): YAMLMap {
  const call = Object.assign(new YAMLMap(), { anchor: node.anchor });
  Object.assign(node, { tag: undefined, anchor: undefined });
  if (isScalar(node)) node.type = Scalar.QUOTE_DOUBLE;
  call.items.push(new Pair(new Scalar(FUNCTIONS.includes(short) ? `Fn::${short}` : short), node));
  return call;
}

/** Written out again, version `16.10` must not be 16.1, nor an account lose its first zero. SAM reads `yes` as true. */
function keepMeaning(scalar: Scalar): undefined {
  const { value, source = "", type } = scalar;
  if (type !== Scalar.PLAIN || scalar.tag) return;
  if (typeof value === "number" && String(value) !== source) scalar.value = source;
  if (/^(yes|on|no|off)$/i.test(source)) scalar.value = /^(yes|on)$/i.test(source);
}

/** What the template says of the function. `Globals` count too, since what is generated would hide them. */
export function ownFunction(own: OwnTemplate | undefined): Properties {
  const at = (...path: string[]): Properties => {
    const found = path.reduce<unknown>((node, key) => (isPlainObject(node) ? node[key] : undefined), own?.content);
    return isPlainObject(found) ? found : {};
  };
  return merge(at("Globals", "Function"), at("Resources", FUNCTION, "Properties")) as Properties;
}

export function ownVariables(own: OwnTemplate | undefined): Properties {
  const { Variables } = (ownFunction(own).Environment ?? {}) as Properties;
  return isPlainObject(Variables) && !isIntrinsic(Variables) ? Variables : {};
}

export function mergeOwnTemplate(generated: Properties, { file, content }: OwnTemplate, outDir: string): Properties {
  if (file === resolve(outDir, TEMPLATE_FILE)) {
    throw invalidTemplate(
      `boot.lambda.template names ${displayPath(file)}, which the build would replace.`,
      "Move your template out of the output folder, or give it another name.",
    );
  }
  const { Transform = [], ...sections } = withPathsFrom(outDir, dirname(file), content) as Properties;
  // Other transforms have to run before SAM's, unless the template says where that one goes.
  const transforms = [...new Set([Transform, generated.Transform].flat())];
  const merged = merge(generated, sections) as Properties;
  for (const [id, resource] of Object.entries(merged.Resources as Properties)) {
    if (id.startsWith("Fn::") || (isPlainObject(resource) && resource.Type)) continue;
    throw invalidTemplate(
      `The resource ${id} in ${displayPath(file)} has no Type, and the build makes none of that name.`,
      `Give it a Type, or name one of ${Object.keys(generated.Resources as object).join(", ")}.`,
    );
  }
  return { ...merged, Transform: transforms.length > 1 ? transforms : generated.Transform };
}

/** Maps are merged and lists joined, as SAM does with `Globals`. `null` removes, and anything else replaces. */
function merge(base: unknown, added: unknown, key?: string): unknown {
  if (Array.isArray(base) && key !== "Architectures" && (Array.isArray(added) || key === "Policies")) {
    return [...base, ...[added].flat().filter((item) => !base.some((had) => isDeepStrictEqual(had, item)))];
  }
  if (!isPlainObject(base) || !isPlainObject(added) || isIntrinsic(base) || isIntrinsic(added)) return added;
  const names = [...new Set([...Object.keys(base), ...Object.keys(added)])].filter((name) => added[name] !== null);
  return Object.fromEntries(
    names.map((name) => [name, Object.hasOwn(added, name) ? merge(base[name], added[name], name) : base[name]]),
  );
}

function withPathsFrom(outDir: string, folder: string, node: unknown, key = ""): unknown {
  if (Array.isArray(node)) return node.map((item) => withPathsFrom(outDir, folder, item));
  if (isPlainObject(node) && key !== "Variables") {
    return Object.fromEntries(
      Object.entries(node).map(([name, value]) => [name, withPathsFrom(outDir, folder, value, name)]),
    );
  }
  const isLocal = typeof node === "string" && PATHS.has(key) && !isAbsolute(node) && existsSync(resolve(folder, node));
  return isLocal ? displayPath(resolve(folder, node), outDir) || "." : node;
}
