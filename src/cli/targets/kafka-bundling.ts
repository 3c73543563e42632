import type { Plugin } from "esbuild";

/** The Kafka client reads a WebAssembly file beside its own, which a bundle leaves behind. This twin has it inside. */
export const kafkaWasmInlined: Plugin = {
  name: "kafka-wasm-inlined",
  setup(build) {
    build.onResolve({ filter: /^@platformatic\/wasm-utils$/ }, ({ path, kind, resolveDir }) =>
      build.resolve(`${path}/bundled`, { kind, resolveDir }),
    );
  },
};
