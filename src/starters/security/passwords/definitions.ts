import { bean, onMissingBean, property, type Source, setting } from "../../../index.ts";
import { PasswordEncoder } from "./password-encoder.ts";

/** Each step is one pass over 16 MiB. OWASP asks for five, and Workers refuses more than eight. */
const strength = property("boot.security.passwords.strength", setting.number(5, { min: 1, max: 8, integer: true }));

export const scryptPasswordEncoder = bean("scryptPasswordEncoder", {
  provides: [PasswordEncoder],
  conditions: [onMissingBean(PasswordEncoder)],
  inject: [strength],
  lazy: true,
  destroy: false,
  create: async (strength) => (await import("./encoder.ts")).createEncoder(strength),
});

/** What the starter lists. */
export const passwordBeans: readonly Source[] = [scryptPasswordEncoder];
