import { edgeboot } from "edgeboot/vite";
import { defineConfig } from "vitest/config";

export default defineConfig({ plugins: [edgeboot({ database: "d1" })], test: { testTimeout: 30_000 } });
