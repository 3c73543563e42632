import type * as Kafka from "@platformatic/kafka";
import { BootError } from "../../../../index.ts";

export type Library = typeof Kafka;
export type ConsumerClient = Kafka.Consumer<Buffer, Buffer, Buffer, Buffer>;
export type ProducerClient = Kafka.Producer<Buffer, Buffer, Buffer, Buffer>;

/** Importing it takes about half a second, so that waits until a client is needed. */
export async function loadLibrary(): Promise<Library> {
  if (!("withResolvers" in Promise))
    throw unavailable("This version of Node is too old for it.", "Use Node 22.22, 24.6 or later.");
  const install = "Run npm install @platformatic/kafka, and build with edgeboot build.";
  // With a catch, a bundler does not insist on the package.
  const library = await import("@platformatic/kafka").catch((error) =>
    Promise.reject(unavailable(error.message, install, error)),
  );
  // A build leaves an empty module in the place of one that is not installed.
  if (!library.Producer) throw unavailable("It is not installed.", install);
  return library;
}

function unavailable(reason: string, action: string, cause?: unknown): BootError {
  const description = `The Kafka client @platformatic/kafka cannot be loaded. ${reason}`;
  return new BootError({ code: "EB_KAFKA_UNAVAILABLE", description, action }, { cause });
}
