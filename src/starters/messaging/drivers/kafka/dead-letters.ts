// A dead letter's headers are a stored format, described in docs/kafka.md.

import type { Group, Topic } from "./group.ts";
import { type KafkaRecord, toHeaders } from "./records.ts";
import { backoff, pause } from "./waiting.ts";

const FORMAT = 1;
const LONGEST_ERROR = 500;

/** Tries until the dead-letter topic has the record, and says whether it has. Only `signal` ends it otherwise. */
export async function deadLetter(
  { producer, problems, dispatcher, options, retries }: Group,
  { subscription: { queue } }: Topic,
  { topic, partition, offset, key, value, headers }: KafkaRecord,
  error: unknown,
  signal: AbortSignal,
): Promise<boolean> {
  const destination = queue.deadLetterTopic || `${topic}-dlt`;
  const added = toHeaders({
    "dlt-version": FORMAT,
    "dlt-topic": topic,
    "dlt-partition": partition,
    "dlt-offset": offset,
    "dlt-group": options.groupId,
    "dlt-attempts": retries.maxAttempts,
    "dlt-error": describe(error).slice(0, LONGEST_ERROR),
  });
  const id = `${topic}-${partition}@${offset}`;
  const activity = `Moving the message ${id} to the dead letters`;
  for (let failures = 1; !signal.aborted; failures++) {
    try {
      await producer.publish(destination, [{ key, value, headers: [...headers, ...added] }]);
      problems.clear(activity);
      dispatcher.log.error(`A message kept failing, and went to the topic "${destination}"`, { queue: queue.id, id });
      return true;
    } catch (failure) {
      problems.note(activity, failure);
      await pause(backoff(failures), signal);
    }
  }
  return false;
}

/** Anything can be thrown, and not everything can be made text. */
function describe(error: unknown): string {
  const text = error instanceof Error ? error.message : error;
  return typeof text === "string" ? text : "an unknown error";
}
