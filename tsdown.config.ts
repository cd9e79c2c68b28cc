import license from "rollup-plugin-license";
import { defineConfig } from "tsdown";

const shared = { format: ["esm", "cjs"] as ["esm", "cjs"], target: "es2022", dts: true, fixedExtension: true };

// Separate builds, so that each entry is one file and the runtime shares no chunk with the plugin.
export default defineConfig([
  {
    ...shared,
    entry: { index: "rules/index.ts" },
    platform: "node",
    // The packages that the rules use are bundled, so that an install stays one package.
    deps: { onlyBundle: false },
    copy: ["node_modules/@yuku-parser/wasm/yuku-parser.wasm"],
    plugins: [license({ thirdParty: { output: "dist/licenses.txt" } })],
  },
  {
    name: "cli",
    entry: { cli: "cli/index.ts" },
    format: "esm",
    target: shared.target,
    dts: false,
    fixedExtension: true,
    platform: "node",
    deps: { onlyBundle: false },
    plugins: [
      // The command loads the plugin that lies beside it, so the analysis is shipped once for each format.
      {
        name: "plugin-beside",
        resolveId: (id) => (id === "../rules/index.ts" ? { id: "./index.mjs", external: true } : null),
      },
      license({ thirdParty: { output: "dist/cli-licenses.txt" } }),
    ],
  },
  { ...shared, entry: { runtime: "runtime/index.ts" }, platform: "neutral" },
  { ...shared, entry: { redis: "runtime/redis/index.ts" }, platform: "neutral" },
]);
