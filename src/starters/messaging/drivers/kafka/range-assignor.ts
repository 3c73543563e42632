import type { GroupPartitionsAssigner } from "@platformatic/kafka";

/**
 * Kafka's `range` strategy, which the client lacks. A group takes only members that share a strategy, and this is the
 * one that Java's consumers offer by default.
 */
export const assignRanges: GroupPartitionsAssigner = (_self, members, _topics, metadata) => {
  const ids = [...members.keys()].sort();
  const assigned = ids.map((memberId) => ({ memberId, assignments: new Map() }));
  for (const [topic, { partitionsCount }] of metadata.topics) {
    const subscribed = assigned.filter(({ memberId }) => members.get(memberId)?.topics?.includes(topic));
    const left = Array.from({ length: partitionsCount }, (_, partition) => partition);
    for (const [index, { assignments }] of subscribed.entries()) {
      const partitions = left.splice(0, Math.ceil(left.length / (subscribed.length - index)));
      if (partitions.length > 0) assignments.set(topic, { topic, partitions });
    }
  }
  return assigned;
};
