// librdkafka's mock cluster, run by Bun for its FFI. It prints its address, then obeys and echoes a command a line.
import { dlopen } from "bun:ffi";

const LIST_OFFSETS = 2;
const { symbols: rd } = dlopen("librdkafka.so.1", {
  rd_kafka_new: { args: ["i32", "ptr", "ptr", "usize"], returns: "ptr" },
  rd_kafka_mock_cluster_new: { args: ["ptr", "i32"], returns: "ptr" },
  rd_kafka_mock_cluster_bootstraps: { args: ["ptr"], returns: "cstring" },
  rd_kafka_mock_set_apiversion: { args: ["ptr", "i16", "i16", "i16"], returns: "i32" },
  rd_kafka_mock_topic_create: { args: ["ptr", "ptr", "i32", "i32"], returns: "i32" },
  rd_kafka_mock_topic_set_error: { args: ["ptr", "ptr", "i32"], returns: "void" },
  rd_kafka_mock_partition_set_leader: { args: ["ptr", "ptr", "i32", "i32"], returns: "i32" },
  rd_kafka_mock_broker_set_down: { args: ["ptr", "i32"], returns: "i32" },
  rd_kafka_mock_broker_set_up: { args: ["ptr", "i32"], returns: "i32" },
  rd_kafka_mock_broker_set_rtt: { args: ["ptr", "i32", "i32"], returns: "i32" },
});

const cluster = rd.rd_kafka_mock_cluster_new(rd.rd_kafka_new(0, null, new Uint8Array(256), 256), 3);
// Its later versions of this call are not as the protocol has them.
rd.rd_kafka_mock_set_apiversion(cluster, LIST_OFFSETS, 0, 3);
console.log(`servers ${rd.rd_kafka_mock_cluster_bootstraps(cluster)}`);

for await (const line of console) {
  if (!line) continue;
  const [id, name, ...values] = JSON.parse(line);
  rd[`rd_kafka_mock_${name}`](
    cluster,
    ...values.map((one) => (typeof one === "string" ? Buffer.from(`${one}\0`) : one)),
  );
  console.log(`done ${id}.`);
}
