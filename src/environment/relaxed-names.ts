/** What all spellings of a name have in common: its letters and digits, in lower case. */
export function relax(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9\x80-\uffff]/g, "");
}

/** The same for a whole key or a variable's name, in which there is no telling where one part ends. */
export function relaxKey(key: string): string {
  const relaxed = relax(key);
  return relaxed.startsWith("spring") ? `boot${relaxed.slice("spring".length)}` : relaxed;
}
