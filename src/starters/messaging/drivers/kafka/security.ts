import { readFileSync } from "node:fs";
import type { BaseOptions } from "@platformatic/kafka";
import { pemText } from "../../../pem/index.ts";
import { misconfigured } from "./errors.ts";
import type { KafkaSettings, Side } from "./settings.ts";

type Property = (name: string) => string | undefined;
type Ssl = (key: keyof KafkaSettings["ssl"], name: string) => string | undefined;

const PROTOCOLS = ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"];
const MECHANISMS = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] as const;

export function securityOptions(
  settings: KafkaSettings,
  side: Side,
  property: Property,
): Pick<BaseOptions, "tls" | "sasl"> {
  const written = property("security.protocol") || settings[side].security.protocol || settings.security.protocol;
  const protocol = written?.trim().toUpperCase() || "PLAINTEXT";
  if (!PROTOCOLS.includes(protocol)) {
    throw misconfigured(
      `boot.kafka.security.protocol is ${JSON.stringify(written)}.`,
      `Give one of ${PROTOCOLS.join(", ")}.`,
    );
  }
  const ssl: Ssl = (key, name) => property(`ssl.${name}`) || settings[side].ssl[key] || settings.ssl[key];
  return {
    tls: protocol.endsWith("SSL") ? tlsOptions(ssl, property) : undefined,
    sasl: protocol.startsWith("SASL") ? saslOptions(property) : undefined,
  };
}

function saslOptions(property: Property): BaseOptions["sasl"] {
  const written = property("sasl.mechanism");
  const mechanism = MECHANISMS.find((one) => one === written?.toUpperCase());
  if (!mechanism) {
    throw misconfigured(
      `boot.kafka.properties.sasl.mechanism is ${written ? JSON.stringify(written) : "not set"}, and edgeboot speaks only ${MECHANISMS.join(", ")}.`,
      "Name one of those, if the cluster offers it.",
      written ? undefined : "BOOT_KAFKA_PROPERTIES_SASL_MECHANISM, for SASL",
    );
  }
  const options = (property("sasl.jaas.config") ?? "").matchAll(
    /\b(\w+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|([^\s;"']+))/g,
  );
  const { username, password } = Object.fromEntries(
    Array.from(options, ([, name, double, single, bare]) => [
      name,
      (double ?? single)?.replace(/\\(.)/g, "$1") ?? bare,
    ]),
  );
  if (username && password) return { mechanism, username, password };
  throw misconfigured(
    "boot.kafka.properties.sasl.jaas.config has no username or no password.",
    'Write it as: org.apache.kafka.common.security.plain.PlainLoginModule required username="me" password="${KAFKA_PASSWORD}";',
    property("sasl.jaas.config") ? undefined : "BOOT_KAFKA_PROPERTIES_SASL_JAAS_CONFIG, for Kafka's credentials",
  );
}

function tlsOptions(ssl: Ssl, property: Property): BaseOptions["tls"] {
  if (ssl("bundle", "bundle")) {
    throw misconfigured(
      "boot.kafka.ssl.bundle is set, and Kafka takes no bundle here.",
      "Give the certificates in the other boot.kafka.ssl keys.",
    );
  }
  const trustStore = readStore(ssl("trustStoreLocation", "truststore.location"), "trust");
  const trusted = pemOf(trustStore);
  if (trustStore && !trusted) throw unreadable("trust", "PEM");
  const keyStore = readStore(ssl("keyStoreLocation", "keystore.location"), "key");
  const pem = pemOf(keyStore);
  // A PKCS12 file is one ASN.1 sequence.
  if (keyStore && !pem && keyStore[0] !== 0x30) throw unreadable("key", "PEM or PKCS12");
  const pfx = pem ? undefined : keyStore;
  return {
    ca: ssl("trustStoreCertificates", "truststore.certificates") ?? trusted,
    cert: ssl("keyStoreCertificateChain", "keystore.certificate.chain") ?? pem,
    key: ssl("keyStoreKey", "keystore.key") ?? pem,
    pfx,
    passphrase: pfx ? ssl("keyStorePassword", "keystore.password") : ssl("keyPassword", "key.password"),
    // Empty is the Java client's way to say that a certificate need not name its host. It must still be trusted.
    ...(property("ssl.endpoint.identification.algorithm") === "" && { checkServerIdentity: () => undefined }),
  };
}

function readStore(location: string | undefined, store: string): Buffer | undefined {
  if (!location) return undefined;
  try {
    return readFileSync(location.replace(/^file:(\/\/)?/, ""));
  } catch (error) {
    const key = `boot.kafka.ssl.${store}-store-location`;
    throw misconfigured(
      `${key} cannot be read: ${(error as Error).message}`,
      "Give the path of a file beside the process, also for one that was on the class path.",
      location.startsWith("classpath:") ? undefined : `${location}, which ${key} names`,
    );
  }
}

function pemOf(file: Buffer | undefined): string | undefined {
  const text = file && pemText(file);
  return text?.includes("-----BEGIN ") ? text : undefined;
}

function unreadable(store: string, formats: string): Error {
  return misconfigured(
    `The file at boot.kafka.ssl.${store}-store-location is not ${formats}. Only Java reads JKS.`,
    store === "trust"
      ? "Export its certificates with keytool -list -rfc."
      : "Convert it with keytool -importkeystore -deststoretype PKCS12.",
  );
}
