import { ApplicationContext, bean, Environment, onMissingBean, optional, Platform, provider } from "../../../index.ts";
import { healthIndicator } from "../../actuator/index.ts";
import { AwsCredentials, awsClient } from "../../aws/index.ts";
import { CONSUMER } from "../consumer.ts";
import { queuesOf } from "../queues.ts";
import { SENDER } from "../sender.ts";
import { messagingSettings } from "../settings.ts";
import { MessageTransport } from "../transport.ts";

export const sqsClient = bean("sqsClient", {
  inject: [messagingSettings, Environment, Platform, optional(AwsCredentials)],
  lazy: true,
  destroy: false,
  async create({ sqs: settings }, environment, { env }, credentials) {
    const [{ SqsClient }, aws] = await Promise.all([
      import("./sqs-client.ts"),
      awsClient({ service: "sqs", ...settings, regionKey: "boot.messaging.sqs.region", env, credentials }),
    ]);
    return new SqsClient(aws, settings.timeout, environment);
  },
});

export const sqsTransport = bean("sqsTransport", {
  provides: [MessageTransport],
  inject: [provider(sqsClient)],
  destroy: false,
  create: (sqs): MessageTransport => ({
    send: async (queue, messages) => (await import("./sqs-sending.ts")).sendToSqs(await sqs.get(), queue, messages),
  }),
});

export const sqsHealth = healthIndicator("messaging", {
  conditions: [onMissingBean("messagingHealthIndicator")],
  inject: [sqsClient, ApplicationContext],
  async check(sqs, context) {
    const ids = [SENDER, CONSUMER].flatMap((role) => queuesOf(role, context, context.environment).map(({ id }) => id));
    const queues = [...new Set(ids)];
    await Promise.all(queues.map((queue) => sqs.probe(queue)));
    return { status: "UP", details: { transport: "sqs", queues } };
  },
});
