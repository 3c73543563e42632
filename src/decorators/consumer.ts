import { type ConsumerOptions, consumer } from "../starters/messaging/consumer.ts";
import type { Message } from "../starters/messaging/consumers.ts";
import { type InstanceMethod, ownedMethod } from "./owned-method.ts";

/**
 * Makes a method a consumer, named `<bean>.<method>`. It needs the `messaging` starter.
 *
 * @example
 * \@Consumer({ queue: "clicks", schema: Click })
 * count({ body }: Message<{ code: string }>) {}
 */
export function Consumer<Body = never>({
  queue,
  schema,
  batchSize,
  concurrency,
}: Pick<ConsumerOptions<Body, []>, "queue" | "schema" | "batchSize" | "concurrency">): (
  method: (message: Message<Body>) => unknown,
  context: InstanceMethod,
) => void {
  return (_, context) =>
    ownedMethod(context, (name, options, call) =>
      consumer(name, {
        ...options,
        queue,
        schema,
        batchSize,
        concurrency,
        handle: (message, owner) => call(owner, message),
      }),
    );
}
