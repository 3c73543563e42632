import { type BeanDefinition, BootError, Environment, type Key, property } from "../../index.ts";
import { type MessagingSettings, queueSetting } from "./settings.ts";

type QueueSettings = MessagingSettings["queues"][string];

/** A queue as the code knows it, and as this deployment does. */
export interface Queue extends QueueSettings {
  /** What the code calls it, without `.fifo`. */
  readonly id: string;
  /** Its name on the platform. */
  readonly name: string;
  readonly binding: string;
}

/** A sender's or a consumer's definition. */
type QueueUser = BeanDefinition & { readonly queue?: unknown };

export function withoutFifo(name: string): string {
  return name.endsWith(".fifo") ? name.slice(0, -5) : name;
}

/** `written` is a queue's name, or a placeholder for one. */
export function resolveQueue(written: unknown, environment: Environment): Queue {
  const text = typeof written === "string" ? environment.resolve(written) : "";
  return toQueue(text, environment.bind(settingsKeyOf(text, written), queueSetting));
}

export function settingsKeyOf(id: string, written: unknown = id): string {
  return `boot.messaging.queues.${keyOf(id, written)}`;
}

/** On SQS, a URL outranks a name. */
export function sqsNameOf({ name, url }: Queue): string {
  return nameIn(url) ?? name;
}

function nameIn(url: URL | undefined): string | undefined {
  return url?.pathname.split("/").findLast(Boolean);
}

/** What to inject for `queueFrom`. A plain name needs only its own settings, which the build can bind ahead. */
export function queueSource(written: unknown): Key<Environment | QueueSettings> {
  if (!isPlain(written)) return Environment;
  return property(`boot.messaging.queues.${withoutFifo(written).replaceAll(".", "-")}`, queueSetting);
}

export function queueFrom(written: unknown, source: Environment | QueueSettings): Queue {
  return isPlain(written) ? toQueue(written, source as QueueSettings) : resolveQueue(written, source as Environment);
}

function isPlain(written: unknown): written is string {
  return typeof written === "string" && written !== "" && !written.includes("${");
}

function toQueue(text: string, settings: QueueSettings): Queue {
  const key = keyOf(text, text);
  return {
    ...settings,
    id: withoutFifo(text),
    name: settings.name || nameIn(settings.url) || text,
    binding: settings.binding || key.toUpperCase().replaceAll("-", "_"),
  };
}

/** The part of a configuration key that stands for the queue. It takes the widest names, which are Kafka's. */
function keyOf(text: string, written: unknown): string {
  const id = withoutFifo(text);
  if (!/^[A-Za-z0-9][\w.-]{0,248}$/.test(id)) throw invalidQueue(text || written);
  return id.replace(/(?<=[a-z\d])(?=[A-Z])|[_.]/g, "-").toLowerCase();
}

/** Whether SQS and Cloudflare would take the name, or only Kafka. */
export function isQueueName({ id, name }: Queue): boolean {
  return withoutFifo(name) !== id || /^[\w-]{1,80}$/.test(id);
}

export function invalidQueue(name: unknown): BootError {
  return new BootError({
    code: "EB_QUEUE_INVALID",
    description: `${JSON.stringify(name)} cannot be the name of a queue.`,
    action:
      "Use up to 80 letters, digits, dashes and underscores, or on Kafka up to 249 and dots too. Another name goes in boot.messaging.queues.<name>.name, and a URL in .url.",
  });
}

export function queueOf(definition: QueueUser, environment: Environment): Queue {
  return resolveQueue(definition.queue, environment);
}

/** A registry, a context, or what a condition sees. */
export interface Definitions {
  definitions(key: Key): readonly BeanDefinition[];
}

/** The queues of the senders or the consumers, each once. */
export function queuesOf(role: Key, source: Definitions, environment: Environment): Queue[] {
  const queues = source.definitions(role).map((definition) => queueOf(definition, environment));
  return [...new Map(queues.map((queue) => [queue.id, queue])).values()];
}
