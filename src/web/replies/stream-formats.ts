/** The fields of a server-sent event besides its data. */
export interface ServerSentEventOptions {
  /** What `addEventListener` is called with. The default is `message`. */
  readonly event?: string;
  /** A client that reconnects sends the last one as `Last-Event-ID`. */
  readonly id?: string | number;
  /** Milliseconds that a client should wait before it reconnects. */
  readonly retry?: number;
}

const EVENT = Symbol.for("edgeboot.serverSentEvent");

export interface ServerSentEvent<Data = unknown> extends ServerSentEventOptions {
  readonly data: Data;
}

/**
 * An item with an event name or an id. A client that asked for JSON gets just the data.
 *
 * @example
 * yield serverSentEvent(order, { event: "shipped", id: order.id });
 */
export function serverSentEvent<Data>(data: Data, options: ServerSentEventOptions = {}): ServerSentEvent<Data> {
  return Object.assign({ ...options, data }, { [EVENT]: true });
}

export interface StreamFormat {
  readonly type: string;
  item(value: unknown, index: number): string;
  end?(count: number): string;
  /** Text that a client ignores. */
  readonly comment?: string;
  failure?(requestId: string): string;
}

/** The first is for a client that takes anything. */
export const FORMATS: readonly StreamFormat[] = [
  { type: "application/x-ndjson", item: (value) => `${json(eventOf(value).data)}\n` },
  {
    type: "text/event-stream",
    item: (value) => eventText(eventOf(value)),
    comment: ":\n\n",
    failure: (requestId) =>
      eventText({ event: "error", data: { title: "Internal Server Error", status: 500, requestId } }),
  },
  {
    type: "application/json",
    item: (value, index) => (index ? "," : "[") + json(eventOf(value).data),
    end: (count) => (count ? "]" : "[]"),
  },
];

function eventOf(value: unknown): ServerSentEvent {
  return EVENT in Object(value) ? (value as ServerSentEvent) : { data: value };
}

function json(value: unknown): string {
  return JSON.stringify(value) ?? "null";
}

/** No text can begin a field of its own: data is split into lines, and the other fields lose their line breaks. */
function eventText({ event, id, retry, data }: ServerSentEvent): string {
  const fields = Object.entries({ event, id, retry }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${String(value).replace(/[\r\n\0]/g, " ")}`,
  );
  const lines = (typeof data === "string" ? data : json(data)).split(/\r\n|\r|\n/).map((line) => `data: ${line}`);
  return `${[...fields, ...lines].join("\n")}\n\n`;
}
