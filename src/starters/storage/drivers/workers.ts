import type { R2Bucket } from "@cloudflare/workers-types";
import { r2 } from "../../../../adapters/workers/index.ts";
import {
  type BeanDefinition,
  BootError,
  bean,
  condition,
  type Failure,
  onPlatform,
  Platform,
  type Source,
} from "../../../index.ts";
import { BUCKET, type BucketLocation, bucketIdsIn, locate, usualBinding } from "../locations.ts";
import { typeSetting } from "../settings.ts";
import { ObjectStore } from "../store.ts";

/** A binding that was named and is missing must not turn into another store unnoticed. */
export function isForR2({ id, binding }: BucketLocation, env: Platform["env"]): boolean {
  return isBound(binding, env) || binding !== usualBinding(id);
}

function isBound(binding: string, env: Platform["env"]): boolean {
  return typeof env[binding] === "object";
}

/** Its description continues a sentence, and `edgeboot check` reads its facts. */
export function missingBucket({ binding }: BucketLocation): Failure {
  return (r2(binding) as BeanDefinition).missing as Failure;
}

const onR2 = condition("onR2", {
  inputs: [BUCKET],
  evaluate(context) {
    const { environment, platform } = context;
    const type = environment.bind("boot.storage.type", typeSetting);
    if (type) return { matched: type === "r2", reason: `boot.storage.type is ${type}` };
    const bindings = bucketIdsIn(context).map((id) => locate(id, environment).binding);
    const facts = bindings.map((name) => `binding "${name}" is ${isBound(name, platform.env) ? "bound" : "not bound"}`);
    return { matched: true, reason: facts.join(", ") || "R2 takes each bucket that is bound" };
  },
});

export const r2Storage = bean("r2Storage", {
  provides: [ObjectStore],
  conditions: [onPlatform("workers"), onR2],
  inject: [Platform],
  destroy: false,
  create: ({ env }): ObjectStore => ({
    name: "r2",
    takes: (bucket) => isForR2(bucket, env),
    async open(bucket) {
      const bound = env[bucket.binding] as R2Bucket | undefined;
      if (typeof bound?.createMultipartUpload === "function") return new (await import("./r2.ts")).R2Objects(bound);
      const missing = missingBucket(bucket);
      if (!bound)
        throw new BootError({ ...missing, description: `The bucket "${bucket.id}" needs ${missing.description}` });
      const description = `"${bucket.binding}" is bound, but it is not an R2 bucket.`;
      throw new BootError({ ...missing, description, action: `Rename the other one. ${missing.action}` });
    },
  }),
});

export const drivers: readonly Source[] = [r2Storage];
