// Runs each `*.bench.ts` whose path contains the first argument, in a process of its own.
// They are bundled as the package is: tsx would wrap every closure in a call that names it, and so distort the times.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { build } from "tsdown";

const root = join(import.meta.dirname, "../..");
const files = readdirSync(join(root, "runtime"), { recursive: true, encoding: "utf8" })
  .map((file) => join("runtime", file))
  .filter((file) => file.endsWith(".bench.ts") && file.includes(process.argv[2] ?? ""))
  .sort();
if (files.length === 0) throw new Error(`No benchmark's path contains "${process.argv[2]}"`);

// Inside node_modules, so that the bundles find the peers there.
const cache = join(root, "node_modules/.cache");
mkdirSync(cache, { recursive: true });
const outDir = mkdtempSync(join(cache, "bench-"));

console.log(`Node ${process.version}, ${cpus()[0]?.model}`);
try {
  for (const file of files) {
    console.log(`\n${file}`);
    await build({
      config: false,
      entry: { bench: join(root, file) },
      outDir,
      target: "es2022",
      fixedExtension: true,
      dts: false,
      deps: { skipNodeModulesBundle: true },
      logLevel: "error",
    });
    const { status } = spawnSync(process.execPath, ["--expose-gc", join(outDir, "bench.mjs")], { stdio: "inherit" });
    if (status !== 0) process.exitCode = 1;
  }
} finally {
  rmSync(outDir, { recursive: true });
}
