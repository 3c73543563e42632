import type { MiddlewareHandler } from "hono";
import type { Condition } from "../beans/condition.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { bootError } from "../diagnostics/boot-error.ts";

// Compilers pass decorator metadata only where this symbol exists. esbuild falls back on the same one.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata");

type MethodContext = Pick<ClassMethodDecoratorContext, "name" | "metadata" | "static"> & {
  access: { get(instance: never): unknown };
};

/** What method decorators say about one method. */
export interface Member {
  readonly name: string;
  /** The instance's own version of the method, so that overriding works. */
  methodOf(instance: unknown): (...args: unknown[]) => unknown;
  readonly conditions: Condition[];
  /** Who may call it, if it is mapped. */
  readonly access: MiddlewareHandler[];
  isMapped?: boolean;
  callback?: "init" | "destroy";
  /** The definitions that the method stands for, given the class's own. */
  readonly definitions: ((owner: BeanDefinition, member: Member) => BeanDefinition)[];
}

/** What decorators have said about one class. */
interface Notes {
  readonly members: Map<string | symbol, Member>;
  readonly conditions: Condition[];
  /** For the mapped methods that do not say it themselves. */
  readonly access: MiddlewareHandler[];
}

const NOTES = Symbol.for("edgeboot.notes");

/** A legacy decorator gets a property name or nothing where a standard one gets its context. */
export function notesOf(context: Pick<DecoratorContext, "metadata">): Notes {
  if (typeof context !== "object" || !context?.metadata) {
    throw bootError(
      "EB_LEGACY_DECORATORS",
      "edgeboot's decorators are standard ones, and this code was compiled with experimentalDecorators.",
      'Remove "experimentalDecorators" and "emitDecoratorMetadata" from tsconfig.json, and use TypeScript 5.2 or later.',
    );
  }
  const { metadata } = context;
  if (!Object.hasOwn(metadata, NOTES)) metadata[NOTES] = { members: new Map(), conditions: [], access: [] };
  return metadata[NOTES] as Notes;
}

export function memberOf(context: MethodContext): Member {
  const { members } = notesOf(context);
  if (context.static) {
    throw bootError(
      "EB_DEFINITION_INVALID",
      `The decorated method ${String(context.name)} is static.`,
      "Make it an instance method.",
    );
  }
  const member: Member = members.get(context.name) ?? {
    name: String(context.name),
    methodOf: (instance) => context.access.get(instance as never) as (...args: unknown[]) => unknown,
    conditions: [],
    access: [],
    definitions: [],
  };
  members.set(context.name, member);
  return member;
}

/** The decorated methods of a class and of its base classes, those of the base first. */
export function membersOf(context: Pick<DecoratorContext, "metadata">): Member[] {
  const lineage: Notes[] = [];
  for (let metadata = context.metadata; metadata; metadata = Object.getPrototypeOf(metadata)) {
    if (Object.hasOwn(metadata, NOTES)) lineage.unshift(metadata[NOTES] as Notes);
  }
  const members = new Map<unknown, Member>();
  for (const [depth, notes] of lineage.entries()) {
    for (const [name, member] of notes.members) {
      // A method that is decorated again replaces the one that it overrides. A private one overrides nothing.
      members.set(member.name[0] === "#" ? member : name, {
        ...member,
        access: accessOf(name, member, lineage, depth),
      });
    }
  }
  refuseStrayAccess([...members.values()], lineage);
  return [...members.values()];
}

/**
 * A method's `@Allow` also holds for one that overrides it. Failing that, the one of its class holds. A subclass can add
 * to that, and can only replace it for the methods that it maps itself.
 */
function accessOf(name: string | symbol, own: Member, lineage: readonly Notes[], depth: number): MiddlewareHandler[] {
  const ancestry = lineage.slice(0, depth + 1);
  const versions = own.name[0] === "#" ? [own] : ancestry.map(({ members }) => members.get(name));
  const ofMethod = versions.findLast((version) => version?.access.length)?.access;
  const ofClass = ancestry.findLast(({ access }) => access.length > 0)?.access ?? [];
  return ofMethod ?? [...ofClass, ...lineage.slice(depth + 1).flatMap(({ access }) => access)];
}

/** Only a request is held against `@Allow`, so anywhere else it would seem to guard and would not. */
function refuseStrayAccess(members: readonly Member[], lineage: readonly Notes[]): void {
  const stray = lineage
    .flatMap((notes) => [...notes.members.values()])
    .find(({ access, isMapped }) => access.length > 0 && !isMapped);
  const isOnService = lineage.some(({ access }) => access.length > 0) && !members.some(({ isMapped }) => isMapped);
  if (!stray && !isOnService) return;
  throw bootError(
    "EB_DEFINITION_INVALID",
    `@Allow is on ${stray ? `the method ${stray.name}` : "a class"}, which answers no request.`,
    "Put it on a controller, or beside @Get or another mapping. In a service, inject CurrentPrincipal.",
  );
}
