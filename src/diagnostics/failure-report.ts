import { BootError, causeChain, stackOf } from "./boot-error.ts";
import { indent, maskUrlPassword } from "./text.ts";

export function formatReport(error: BootError, title = "APPLICATION FAILED TO START"): string {
  const sections = [
    `${title} (${error.code})`,
    `Description:\n${indent(error.description)}`,
    `Action:\n${indent(error.action)}`,
    ...causeChain(error)
      .filter((cause) => !(cause instanceof BootError))
      .map((cause) => `Cause:\n${indent(stackOf(cause))}`),
  ];
  return maskUrlPassword(sections.join("\n\n"));
}
