import { bean } from "../../index.ts";

/** The test kit adds it, so that a bucket for which nothing is bound or configured is in memory. */
export const inMemoryByDefault = bean("inMemoryByDefault", { anonymous: true, create: () => true });
