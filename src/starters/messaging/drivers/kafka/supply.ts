import type { RecordsBatch } from "@platformatic/kafka";
import type { Partition } from "./partition.ts";
import type { KafkaRecord } from "./records.ts";

/** Attributes of a batch. */
const HAS_BROKERS_TIME = 1 << 3;
const IS_CONTROL = 1 << 5;

/** Gives a partition the messages that it wants of those that a fetch brought. */
export function supply(partition: Partition, batches: readonly RecordsBatch[]): void {
  const last = batches.at(-1);
  // Offsets have gaps where records were compacted or belonged to a transaction.
  const end = last ? last.firstOffset + BigInt(last.lastOffsetDelta) + 1n : 0n;
  if (end <= partition.fetchOffset) return;
  const wanted = Number(partition.fetchOffset);
  const records: KafkaRecord[] = [];
  for (const batch of batches) {
    if (batch.attributes & IS_CONTROL) continue;
    const firstOffset = Number(batch.firstOffset);
    for (const { offsetDelta, timestampDelta, key, value, headers } of batch.records) {
      const offset = firstOffset + offsetDelta;
      // A broker sends whole batches, so the first may begin too early.
      if (offset < wanted) continue;
      const timestamp = Number(
        batch.attributes & HAS_BROKERS_TIME ? batch.maxTimestamp : batch.firstTimestamp + timestampDelta,
      );
      records.push({
        topic: partition.topic.name,
        partition: partition.index,
        offset,
        timestamp,
        key,
        value,
        headers: headers as KafkaRecord["headers"],
      });
    }
  }
  partition.supply(records, end);
}
