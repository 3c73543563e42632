export { passwordBeans } from "./definitions.ts";
export { PasswordEncoder } from "./password-encoder.ts";
