import type { Resources } from "../../context/resources.ts";
import { type BootError, bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import { type Bound, object, optional } from "../../environment/binding/collections.ts";
import { boolean, oneOf, secret, string } from "../../environment/binding/scalars.ts";
import type { SslOptions } from "./web-server.ts";

const shape = {
  enabled: optional(boolean()),
  certificate: optional(string()),
  certificatePrivateKey: optional(secret()),
  keyPassword: optional(secret()),
  trustCertificate: optional(string()),
  clientAuth: optional(oneOf(["none", "want", "need"])),
  // Spring's other ways, which are read so that a service that uses them does not come up in plain HTTP.
  keyStore: optional(string()),
  bundle: optional(string()),
};

export const SSL_SETTINGS = object(shape);

/** Gives `false` if TLS is switched off below `prefix`, and nothing if no key there is set. */
export function readSsl(
  prefix: string,
  settings: Bound<typeof shape>,
  files: Resources,
): SslOptions | false | undefined {
  const { enabled, certificate, certificatePrivateKey, keyPassword, trustCertificate, clientAuth } = settings;
  if (enabled === false) return false;
  if (!Object.values(settings).some(Boolean)) return undefined;

  const invalid = (description: string, action: string): BootError => bootError("EB_SSL_INVALID", description, action);
  const pem = (name: string, value: string | undefined, isSecret = false): string => {
    const key = `${prefix}.${name}`;
    const action = `Set ${key} to PEM text or to the path of a PEM file, or set ${prefix}.enabled to false.`;
    if (!value) throw invalid(`${prefix} asks for TLS, and ${key} is not set.`, action);
    // A variable often holds its line breaks as \n.
    if (value.includes("-----BEGIN ")) return value.replaceAll("\\n", "\n");
    const text = files.text(value);
    if (text?.includes("-----BEGIN ")) return text;
    const file = isSecret ? "a file" : quote(value);
    throw invalid(`${key} names ${file}, which ${text === undefined ? "is not there" : "is not PEM"}.`, action);
  };

  if (!certificate && (settings.keyStore || settings.bundle)) {
    throw invalid(
      `${prefix}.${settings.keyStore ? "key-store" : "bundle"} is set, and only PEM can be read.`,
      `Export the certificate and its key, and set ${prefix}.certificate and ${prefix}.certificate-private-key.`,
    );
  }
  const checksClients = clientAuth === "want" || clientAuth === "need";
  return {
    certificate: pem("certificate", certificate),
    privateKey: pem("certificate-private-key", certificatePrivateKey, true),
    keyPassword,
    // Without it, any certificate from a public authority would pass.
    trustCertificate: checksClients ? pem("trust-certificate", trustCertificate) : undefined,
    clientAuth,
  };
}
