// A consumer's messages a second, beside the bare client's on the same mock cluster. It needs kcat and librdkafka1.
import { Consumer, consumerFetchesChannel } from "@platformatic/kafka";
import { application } from "../lib/adapters/process/root.js";
import { consumer, messaging } from "../lib/src/starters/messaging/index.js";
import { startKafka } from "../test/system/support/kafka.js";
import { interleave, printTable, quantile } from "./samples.js";

const TOPIC = "clicks";
const PARTITIONS = 6;

/** Each reads the topic from its start as a new group, parses every body, and commits once a second. */
const READERS = {
  async "@platformatic/kafka"(servers, groupId, handle) {
    const deserializers = { key: String, value: (bytes) => JSON.parse(bytes.toString()) };
    const client = new Consumer({ clientId: "bench", groupId, bootstrapBrokers: servers.split(","), deserializers });
    const options = { mode: "committed", fallbackMode: "earliest", autocommit: 1000, maxWaitTime: 500 };
    const stream = await client.consume({ topics: [TOPIC], ...options });
    const reading = (async () => {
      for await (const { value } of stream) await handle(value);
    })();
    return () => Promise.all([client.close(true), reading]);
  },

  async edgeboot(servers, groupId, handle) {
    const app = application({
      name: "bench",
      beans: [consumer("reader", { queue: TOPIC, handle: ({ body }) => handle(body) })],
      starters: [messaging],
      defaultProperties: {
        "boot.kafka.bootstrap-servers": servers,
        "boot.kafka.consumer.group-id": groupId,
        "boot.kafka.consumer.auto-offset-reset": "earliest",
        "boot.main.banner-mode": "off",
        "logging.level.root": "warn",
      },
    });
    const context = await app.run();
    return () => context.close();
  },
};

/** The mock keeps 5 MB of a partition, which is about 300,000 of these `messages` in all. */
export async function compareKafka({ messages = 200_000, rounds = 11 } = {}) {
  await using kafka = await startKafka({ [TOPIC]: PARTITIONS });
  const lines = Array.from({ length: messages }, (_, id) => `k${id % 1000}:${JSON.stringify({ id, code: "k3x9" })}`);
  await kafka.produce(TOPIC, lines.join("\n"), "-K:", "-X", "linger.ms=100");
  let groups = 0;

  /** From the first fetch to the last message, so that joining the group does not count. */
  async function measure(name) {
    const all = Promise.withResolvers();
    let [count, began] = [0, 0];
    const onFetch = () => {
      began ||= performance.now();
    };
    consumerFetchesChannel.start.subscribe(onFetch);
    const stop = await READERS[name](kafka.servers, `group-${++groups}`, () => {
      if (++count === messages) all.resolve(performance.now() - began);
    });
    const milliseconds = await all.promise;
    await stop();
    consumerFetchesChannel.start.unsubscribe(onFetch);
    return (messages / milliseconds) * 1000;
  }

  const samples = await interleave(Object.keys(READERS), rounds, measure);
  const [bare, ours] = Object.values(samples).map((values) => quantile(values, 0.5));
  const whole = (rate) => Math.round(rate).toLocaleString("en");
  printTable(
    ["Kafka consumer", ...Object.keys(READERS), "edgeboot / client"],
    [["messages a second", whole(bare), whole(ours), (ours / bare).toFixed(2)]],
  );
}
