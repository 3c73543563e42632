import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { startProcess } from "../../support/servers.js";

const BROKERS = [1, 2, 3];

/**
 * A mock cluster of three brokers on loopback, with `topics` by their number of partitions, and kcat as another client.
 *
 * The mock refuses a follower that asks for its partitions after the leader has assigned them. A `latency` keeps the
 * leader, who makes one call more, behind.
 */
export async function startKafka(topics = {}, { latency = 0 } = {}) {
  const mock = startProcess("bun", fileURLToPath(new URL("kafka-mock.js", import.meta.url)));
  const [, servers] = await mock.logged(/^servers (.+)/);
  let calls = 0;
  async function call(...command) {
    mock.write(`${JSON.stringify([++calls, ...command])}\n`);
    await mock.logged(new RegExp(`^done ${calls}\\.`));
  }
  const callEach = (name, ...values) => Promise.all(BROKERS.map((broker) => call(name, broker, ...values)));
  for (const [topic, partitions] of Object.entries(topics)) await call("topic_create", topic, partitions, 3);
  if (latency) await callEach("broker_set_rtt", latency);

  function kcat(args, input = "") {
    return new Promise((resolve, reject) => {
      const options = { maxBuffer: 2 ** 26, timeout: 60_000 };
      const done = (error, output) => (error ? reject(error) : resolve(output));
      execFile("kcat", ["-b", servers, "-q", ...args], options, done).stdin.end(input);
    });
  }

  return {
    servers,
    call,
    kcat,
    /** The mock waits out most of a session at each rebalance, so it is short. */
    env: {
      SPRING_KAFKA_BOOTSTRAP_SERVERS: servers,
      SPRING_KAFKA_PROPERTIES_SESSION_TIMEOUT_MS: "6000",
      SPRING_KAFKA_PROPERTIES_HEARTBEAT_INTERVAL_MS: "500",
      BOOT_MESSAGING_KAFKA_MAX_ATTEMPTS: "3",
      BOOT_MESSAGING_KAFKA_BACKOFF: "1ms",
    },
    goDown: () => callEach("broker_set_down"),
    comeBack: () => callEach("broker_set_up"),
    /** Each line is a message. */
    produce: (topic, lines, ...flags) =>
      kcat(["-P", "-t", topic, "-X", "partitioner=murmur2_random", ...flags], `${lines}\n`),
    /** All that a topic holds, as `{ partition, offset, key, payload, headers }`. */
    async read(topic) {
      const output = await kcat(["-C", "-t", topic, "-o", "beginning", "-e", "-J", "-X", "fetch.wait.max.ms=20"]);
      return output
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    },
    [Symbol.asyncDispose]: mock[Symbol.asyncDispose],
  };
}
