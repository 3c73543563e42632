import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

// What needs more than `npm install`, such as a browser or a database server, and what builds many applications.
export default defineConfig({
  test: {
    ...base.test,
    include: ["test/system/**/*.test.js"],
    exclude: ["**/node_modules/**"],
    testTimeout: 600_000,
    hookTimeout: 900_000,
    maxWorkers: 1,
  },
});
