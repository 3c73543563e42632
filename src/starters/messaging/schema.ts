import type { StandardSchema } from "../../index.ts";
import { refusedMessage } from "./outgoing.ts";

/** What the schema makes of `body`. */
export async function validate(queue: string, schema: StandardSchema, body: unknown): Promise<unknown> {
  const result = await schema["~standard"].validate(body);
  if (!result.issues) return result.value;
  const issues = result.issues.slice(0, 5).map(({ path = [], message }) => {
    const place = path.map((part) => String(typeof part === "object" ? part.key : part)).join(".");
    return place ? `${place}: ${message}` : message;
  });
  throw refusedMessage(queue, `does not fit its schema: ${issues.join("; ")}`, "Correct the producer, or the schema.");
}
