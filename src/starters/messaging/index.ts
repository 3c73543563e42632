export { AwsCredentials } from "../aws/index.ts";
export { type ConsumerOptions, consumer } from "./consumer.ts";
export { Consumers, type Message } from "./consumers.ts";
export { type Sender, sender } from "./sender.ts";
export { messaging } from "./starter.ts";
export { MessageTransport, type OutgoingMessage, type SendOptions } from "./transport.ts";
