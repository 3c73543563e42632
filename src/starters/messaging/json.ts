import { refusedMessage } from "./outgoing.ts";

/** The parser's own message is left out, since it quotes the body. */
export function parseJson(queue: string, text: string): unknown {
  try {
    return JSON.parse(text[0] === "\ufeff" ? text.slice(1) : text);
  } catch {
    throw refusedMessage(
      queue,
      "is not JSON",
      "Have its producer send JSON. This one will reach the dead-letter queue.",
    );
  }
}
