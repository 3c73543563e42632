import { type BootError, bootError } from "../diagnostics/boot-error.ts";
import { printable, quote } from "../diagnostics/text.ts";
import { atBean } from "./faults.ts";
import type { BeanNode } from "./graph.ts";

export function scopeMismatch(path: readonly BeanNode[]): BootError {
  const names = path.map(({ definition }) => quote(definition.name));
  const error = bootError(
    "EB_SCOPE_MISMATCH",
    `Singleton ${names.join(" injects ")}, which is request-scoped. It would keep one request's bean for all.`,
    `Inject provider(key) and call get() in each request, or give ${names[0]} the scope "request".`,
    { scoped: path.at(-1)?.definition.name },
  );
  return atBean(error, path[0]);
}

export function duplicateBean(name: string, origins: readonly string[]): BootError {
  return bootError(
    "EB_BEAN_DUPLICATE",
    `Two beans are named ${quote(name)}: one from ${printable(origins.join(", and one from "))}.`,
    "Rename one, or set boot.main.allow-bean-definition-overriding=true to let the later one win.",
    { bean: name, origins },
  );
}
