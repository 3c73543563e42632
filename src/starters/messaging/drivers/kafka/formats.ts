import type { Environment } from "../../../../index.ts";
import { misconfigured } from "./errors.ts";
import type { Side } from "./settings.ts";

/** How keys and values become bytes, and back. */
export interface Format {
  readonly key: "text" | "json";
  readonly value: "text" | "json";
}

/** Reads Spring's serializer keys. It takes the environment, since on Lambda a consumer needs no other setting. */
export function formatOf(environment: Environment, side: Side): Format {
  const property = (name: string): string | undefined =>
    environment.get(`boot.kafka.${side}.properties.${name}`) ?? environment.get(`boot.kafka.properties.${name}`);

  const read = (part: keyof Format, usual: Format["key"]): Format["key"] => {
    const role = side === "consumer" ? "deserializer" : "serializer";
    const key = `boot.kafka.${side}.${part}-${role}`;
    let name = (property(`${part}.${role}`) ?? environment.get(key))?.trim();
    if (name?.endsWith("ErrorHandlingDeserializer"))
      name = property(`spring.deserializer.${part}.delegate.class`)?.trim();
    if (!name) return usual;
    if (/(^|\.)String(Des|S)erializer$/.test(name)) return "text";
    if (/(^|\.)(Jackson|Kafka)?Json(Des|S)erializer$/.test(name)) return "json";
    throw misconfigured(
      `${key} asks for ${JSON.stringify(name)}, and edgeboot reads and writes only strings and JSON.`,
      `Name String${role === "serializer" ? "Serializer or JsonSerializer" : "Deserializer or JsonDeserializer"}. For another format, provide a MessageTransport of your own.`,
    );
  };
  return { key: read("key", "text"), value: read("value", "json") };
}
