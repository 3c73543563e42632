import { allow, type Requirement } from "../starters/security/index.ts";
import type { MethodContext } from "./controller.ts";
import { memberOf, notesOf } from "./members.ts";

/**
 * Says who may call the mapped methods of a controller, or one of them. On a method it replaces the class's.
 *
 * @example
 * \@Allow({ authority: "ROLE_ADMIN" })
 * \@Controller({ path: "/products" })
 * export class Products {
 *   \@Allow("anyone")
 *   \@Get("/")
 *   list() {}
 * }
 */
export function Allow(
  requirement: Requirement,
): (target: unknown, context: ClassDecoratorContext | MethodContext) => void {
  return (_, context) => {
    (context.kind === "class" ? notesOf(context) : memberOf(context)).access.unshift(allow(requirement));
  };
}
