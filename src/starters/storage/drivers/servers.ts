import { bean, logger, not, onPlatform, type Source } from "../../../index.ts";
import { onStoreType } from "../choice.ts";
import { storageSettings } from "../settings.ts";
import { ObjectStore } from "../store.ts";

const folderStorage = bean("folderStorage", {
  provides: [ObjectStore],
  conditions: [not(onPlatform("workers")), onStoreType("folder")],
  inject: [storageSettings, logger("edgeboot.storage")],
  destroy: false,
  create: async ({ folder }, log) => (await import("./folder/store.ts")).folderStore(folder, log),
});

export const drivers: readonly Source[] = [folderStorage];
