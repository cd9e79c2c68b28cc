import { defineConfig } from "tsdown";

const shared = { format: ["esm", "cjs"] as ["esm", "cjs"], target: "es2022", dts: true, fixedExtension: true };

// Two builds, so that the runtime shares no chunk with the plugin.
export default defineConfig([
  { ...shared, entry: { index: "rules/index.ts" }, platform: "node" },
  { ...shared, entry: { runtime: "runtime/index.ts" }, platform: "neutral" },
]);
