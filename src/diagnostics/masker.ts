import { MASK, maskUrlPassword } from "./text.ts";

/** Masks the secrets that it has been told of, and passwords in URLs. All that edgeboot writes goes through one. */
export class Masker {
  #secrets: string[] = [];

  learn(secrets: readonly string[]): void {
    if (secrets.length === 0) return;
    // Longest first, so that no secret is left half masked by another that it contains.
    this.#secrets = [...new Set([...this.#secrets, ...secrets])].sort((a, b) => b.length - a.length);
  }

  mask(text: string): string {
    return maskUrlPassword(this.#secrets.reduce((masked, secret) => masked.replaceAll(secret, MASK), text));
  }
}
