// The imports from Secrets Manager and Parameter Store, for Lambda and the servers. It is no entry point of the package.

import type { AppFiles } from "../../src/environment/config/app-files.ts";
import { AWS_SCHEMES } from "../../src/environment/config/location.ts";
import type { AwsImporter, Importer } from "../../src/environment/config/location-reader.ts";

const importFromAws: AwsImporter = async (...args) => (await import("./importer.ts")).importFromAws(...args);

export function withAwsImports(files: AppFiles | undefined, importer = importFromAws): AppFiles {
  const importers = Object.fromEntries(AWS_SCHEMES.map((scheme) => [scheme, importer as Importer]));
  return { kind: "files", layers: files?.layers ?? [], importers: { ...files?.importers, ...importers } };
}
