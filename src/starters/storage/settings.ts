import { type BeanType, properties, setting } from "../../index.ts";

export const DEFAULT_FOLDER = ".data/storage";

const text = setting.optional(setting.string());

export const typeSetting = setting.optional(setting.enum(["r2", "s3", "folder", "memory"]));

export const bucketSetting = setting.object({ name: text, binding: text, region: text });

export const storageSettings = properties("boot.storage", {
  type: typeSetting,
  buckets: setting.map(bucketSetting, {}),
  folder: setting.string(DEFAULT_FOLDER),
  s3: setting.object({
    endpoint: setting.optional(setting.url()),
    region: text,
    pathStyle: setting.optional(setting.boolean()),
    accessKeyId: text,
    secretAccessKey: setting.optional(setting.secret()),
    timeout: setting.duration("30s"),
  }),
});

export type StorageSettings = BeanType<typeof storageSettings>;
