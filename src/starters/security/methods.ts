/** Whether a rule or a limit was given one or more names of methods. A slip there would make it match nothing. */
export function areMethods(written: unknown): boolean {
  const names = [written].flat();
  return names.length > 0 && names.every((name) => typeof name === "string" && /^[a-z-]+$/i.test(name));
}

/** The methods that those names stand for, in capitals. None means all. */
export function methodsOf(written: string | readonly string[] = "ALL"): string[] {
  const methods = [written].flat().map((method) => method.toUpperCase());
  if (methods.includes("ALL")) return [];
  // Hono answers HEAD with the route for GET.
  return methods.includes("GET") ? [...methods, "HEAD"] : methods;
}
