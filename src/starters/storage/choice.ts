import { BootError, type Condition, type ConditionContext, condition, setting } from "../../index.ts";
import { inMemoryByDefault } from "./in-memory.ts";
import { bucketSetting, typeSetting } from "./settings.ts";

type StoreType = "r2" | "s3" | "folder" | "memory";

/** Matches if this is where a bucket goes that has no R2 binding. */
export function onStoreType(wanted: StoreType): Condition {
  return condition("onStorageType", {
    inputs: [wanted, inMemoryByDefault],
    evaluate(context) {
      const [chosen, reason] = chooseStore(context);
      return { matched: chosen === wanted, reason };
    },
  });
}

function chooseStore(context: ConditionContext): [StoreType | undefined, string] {
  const { environment, platform } = context;
  const isTest = context.definitions(inMemoryByDefault).length > 0;
  // A server bundle can run there too, as a web function or in a container.
  const isOnLambda = !isTest && (platform.name === "lambda" || !!platform.env.AWS_LAMBDA_FUNCTION_NAME);
  const configured = environment.bind("boot.storage.type", typeSetting);
  if (isOnLambda && configured && !outlastsLambda(configured, context))
    return [undefined, `boot.storage.type is ${configured}, which would vanish on Lambda`];
  if (configured) return [configured, `boot.storage.type is ${configured}`];
  if (isOnLambda) return ["s3", "a folder on Lambda's disk would vanish"];
  const key = s3KeyIn(context);
  if (key) return ["s3", `${key} is set`];
  if (isTest) return ["memory", "this is a test, and nothing of S3 is configured"];
  return [platform.name === "workers" ? "r2" : "folder", "nothing of S3 is configured"];
}

/** Lambda mounts EFS below /mnt, and nothing else. */
function outlastsLambda(type: StoreType, { environment }: ConditionContext): boolean {
  if (type !== "folder") return type !== "memory";
  return /^\/mnt\/(?!.*\.\.)./.test(environment.get("boot.storage.folder") ?? "");
}

function s3KeyIn({ environment, platform }: ConditionContext): string | undefined {
  const keys = ["endpoint", "region", "access-key-id"].map((name) => `boot.storage.s3.${name}`);
  const key = keys.find((name) => isSet(() => environment.get(name)));
  if (key) return key;
  if (platform.env.AWS_ENDPOINT_URL_S3) return "AWS_ENDPOINT_URL_S3";
  // A name may be there for Lambda's sake, and must not hide a binding that was forgotten.
  if (platform.name === "workers") return undefined;
  const buckets = () => Object.values(environment.bind("boot.storage.buckets", setting.map(bucketSetting, {})));
  return isSet(() => buckets().some(({ name, region }) => name || region)) ? "a bucket's name or region" : undefined;
}

function isSet(read: () => unknown): boolean {
  try {
    return !!read();
  } catch {
    // It refers to a variable that is not set here, as in a build. Binding it reports that.
    return true;
  }
}

/** What is left when the conditions of every store have failed. */
export function noStore(): BootError {
  return new BootError({
    code: "EB_STORAGE_UNCONFIGURED",
    description: "The store that boot.storage.type asks for cannot be had here.",
    action:
      "Leave that key out, or set it in a profile. Only Workers has r2, and it has no folder. Lambda takes no memory, and a folder only on EFS, below /mnt.",
  });
}
