import type { BeanType } from "../../beans/keys.ts";
import { Platform } from "../../context/application-context.ts";
import { properties } from "../../context/properties.ts";
import { list } from "../../environment/binding/collections.ts";
import { boolean, size, string } from "../../environment/binding/scalars.ts";
import { feature } from "./feature.ts";

const settings = properties("server.compression", {
  enabled: boolean(true),
  minResponseSize: size("2KB"),
  mimeTypes: list(string(), []),
});

export type CompressionSettings = BeanType<typeof settings>;

/**
 * Compresses responses under `server.compression.enabled`. On Workers it leaves that to Cloudflare.
 *
 * @example
 * application({ name: "shop", starters: [compression] });
 */
export const compression = feature("compression", {
  inject: [settings, Platform],
  create: async (settings, platform) =>
    platform.name === "workers" ? undefined : (await import("./middleware/compression.ts")).compressing(settings),
});
