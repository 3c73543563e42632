import { token } from "../../../index.ts";

/** Turns passwords into text that is safe to store, and checks passwords against such text. */
export interface PasswordEncoder {
  /** A salted hash that names its own parameters. A password of over 1,024 characters is refused with 400. */
  hash(password: string): Promise<string>;
  /**
   * Whether `hash` was made from `password`. Call it for an unknown user too, with no hash: it then says no, and takes
   * as long as it does for a wrong password. It rejects if the hash is of a kind that it cannot verify.
   */
  verify(password: string, hash: string | null | undefined): Promise<boolean>;
  /** Whether a new hash would be stronger. The moment to make one is after `verify` has said yes. */
  needsRehash(hash: string): boolean;
}

/**
 * Inject it to store and check passwords, or provide it to do that in another way.
 *
 * @example
 * bean("accounts", {
 *   inject: [users, PasswordEncoder],
 *   create: (users, passwords) => ({
 *     mayEnter: async (name: string, password: string) => passwords.verify(password, await users.hashOf(name)),
 *   }),
 * });
 */
export const PasswordEncoder = token<PasswordEncoder>("passwordEncoder", {
  missing: {
    code: "EB_STARTER_MISSING",
    description: "the security starter, which is not in use.",
    action: 'Import { security } from "edgeboot/security", and add it to the application\'s starters.',
  },
});
