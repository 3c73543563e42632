import { type BeanDefinition, bean, type Key, provider, type StandardSchema, token } from "../../index.ts";
import { Consumers } from "./consumers.ts";
import { toMessage } from "./outgoing.ts";
import { queueFrom, queueSource } from "./queues.ts";
import { validate } from "./schema.ts";
import { type BoundTransport, MessageTransport, type SendOptions } from "./transport.ts";

export interface SendAllOptions<Body> extends Omit<SendOptions, "deduplicationId"> {
  /** Gives each body a key of its own. */
  keyOf?(body: Body): string;
}

/** Sends bodies as JSON to one queue. A call settles once the queue has them. */
export interface Sender<Body> {
  send(body: Body, options?: SendOptions): Promise<void>;
  /** In as few calls as the broker allows. If it rejects, some of them may have been sent. */
  sendAll(bodies: Iterable<Body>, options?: SendAllOptions<Body>): Promise<void>;
}

export const SENDER = token<Sender<never>>("sender");

/** The type that a Standard Schema takes. */
type InputOf<Schema> = Schema extends { readonly "~standard": { readonly types?: { readonly input: infer Input } } }
  ? Input
  : unknown;

/**
 * Injects a sender for a queue. A schema gives it its type, and refuses a body before it is sent.
 *
 * @example
 * bean("links", { inject: [sender<{ code: string }>("clicks")], create: (clicks) => new Links(clicks) });
 */
export function sender<Body = unknown>(queue: string): BeanDefinition<Sender<Body>>;
export function sender<Schema extends StandardSchema>(
  queue: string,
  options: { readonly schema: Schema },
): BeanDefinition<Sender<InputOf<Schema>>>;
export function sender(queue: string, { schema }: { readonly schema?: StandardSchema } = {}): BeanDefinition {
  const definition = bean(`sender of ${queue}`, {
    anonymous: true,
    provides: [SENDER as Key<Sender<unknown>>],
    // The first is there so that a missing starter is reported as that.
    inject: [provider(Consumers), MessageTransport, queueSource(queue)],
    destroy: false,
    create(_, transport, source): Sender<unknown> | Promise<Sender<unknown>> {
      const resolved = queueFrom(queue, source);
      const sendAll = async (bodies: Iterable<unknown>, options?: SendAllOptions<unknown>): Promise<void> => {
        const written = Array.from(bodies, (body) => toMessage(resolved.id, body, options));
        // As the consumer will see it: a Date, for one, is text by then.
        if (schema) for (const { json } of written) await validate(resolved.id, schema, JSON.parse(json));
        if (written.length > 0) await transport.send(resolved.id, written);
      };
      const sender = { send: (body: unknown, options?: SendOptions) => sendAll([body], options), sendAll };
      return (transport as Partial<BoundTransport>).bindQueue?.(resolved)?.then(() => sender) ?? sender;
    },
  });
  return Object.assign(definition, { queue });
}
