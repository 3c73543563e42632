import type { Context } from "hono";
import type { BeanDefinition } from "../beans/definition.ts";
import { all, type Class, provider, type Token, token } from "../beans/keys.ts";
import { type ErrorClasses, type ErrorOf, exceptionHandler } from "../web/errors/exception-handler.ts";
import { isRoutedTo, type MethodContext, type Owner } from "./controller.ts";
import { type Member, memberOf } from "./members.ts";

/** One handler method of a class. */
interface Candidate {
  readonly classes: readonly Class<Error>[];
  readonly order: number | undefined;
  readonly member: Member;
}

const tokens = new WeakMap<Owner, Token<Candidate>>();

/**
 * Makes a method an exception handler: in a controller for that controller's routes, and in any other bean for all.
 * Within a class, the one for the closest class of error is asked first.
 *
 * @example
 * \@ExceptionHandler(OutOfStock)
 * outOfStock({ item }: OutOfStock) {
 *   return new Problem(409, { item });
 * }
 */
export function ExceptionHandler<const On extends ErrorClasses>(
  on: On,
  { order }: { readonly order?: number } = {},
): (
  method: (error: ErrorOf<On>, c: Context) => Response | Error | undefined | Promise<Response | Error | undefined>,
  context: MethodContext,
) => void {
  return (_, context) => {
    const { definitions } = memberOf(context);
    const suffix = definitions.length ? `#${definitions.length + 1}` : "";
    definitions.push((owner: Owner, member) =>
      handlerDefinition(owner, `${owner.name}.${member.name}${suffix}`, {
        classes: [on].flat() as Class<Error>[],
        // As in Spring, a controller's own handlers are asked before the general ones.
        order: order ?? (owner.path ? Number.MIN_SAFE_INTEGER : owner.order),
        member,
      }),
    );
  };
}

/** Of a class's handlers with one `order`, the first that an error reaches asks them all, and the others stand back. */
function handlerDefinition(owner: Owner, name: string, own: Candidate): BeanDefinition {
  const Candidates = tokens.get(owner) ?? token<Candidate>(`${owner.name} exception handlers`);
  tokens.set(owner, Candidates);
  const { conditions } = own.member;
  const definition = exceptionHandler(name, {
    on: own.classes,
    order: own.order,
    conditions,
    inject: [provider(owner), all(Candidates)],
    async handle(error, c, self, candidates) {
      const fitting = candidates.filter((each) => each.order === own.order && Number.isFinite(distance(each, error)));
      if (fitting[0] !== own || (owner.path && !isRoutedTo(owner, c))) return undefined;
      const instance = await self.get();
      for (const { member } of fitting.sort((a, b) => distance(a, error) - distance(b, error))) {
        const answer = await member.methodOf(instance).call(instance, error, c);
        if (answer) return answer as Response | Error;
      }
      return undefined;
    },
  });
  const candidate: BeanDefinition = {
    kind: "bean",
    name,
    anonymous: true,
    provides: [Candidates],
    conditions,
    destroy: false,
    create: () => own,
  };
  return { ...definition, companions: [candidate] };
}

/** How many subclasses lie between the error and the nearest of the candidate's classes. */
function distance({ classes }: Candidate, error: Error): number {
  const lineage: unknown[] = [];
  for (let link = Object.getPrototypeOf(error); link; link = Object.getPrototypeOf(link)) lineage.push(link);
  // A class may claim an error by `Symbol.hasInstance`, and then comes first.
  return Math.min(...classes.filter((type) => error instanceof type).map((type) => lineage.indexOf(type.prototype)));
}
