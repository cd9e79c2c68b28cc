import type { Linter, Rule } from "eslint";
import manifest from "../package.json" with { type: "json" };
import guardedBy from "./guarded-by.ts";
import noCheckThenAct from "./no-check-then-act.ts";
import noDeadlock from "./no-deadlock.ts";
import noIneffectiveLock from "./no-ineffective-lock.ts";
import noNonAtomicStoreUpdate from "./no-non-atomic-store-update.ts";
import noNonAtomicUpdate from "./no-non-atomic-update.ts";
import noSharedRequestState from "./no-shared-request-state.ts";
import noStaleOverwrite from "./no-stale-overwrite.ts";
import noUnlockedIteration from "./no-unlocked-iteration.ts";
import noUnsafeSharedMemory from "./no-unsafe-shared-memory.ts";
import requireLockRelease from "./require-lock-release.ts";

interface Plugin {
  meta: { name: string; version: string; namespace: string };
  rules: Record<string, Rule.RuleModule>;
  configs: { essential: Linter.Config; recommended: Linter.Config; strict: Linter.Config };
}

const namespace = "shared-state";

const plugin: Plugin = {
  meta: { name: manifest.name, version: manifest.version, namespace },
  rules: {
    "guarded-by": guardedBy,
    "no-check-then-act": noCheckThenAct,
    "no-deadlock": noDeadlock,
    "no-ineffective-lock": noIneffectiveLock,
    "no-non-atomic-store-update": noNonAtomicStoreUpdate,
    "no-non-atomic-update": noNonAtomicUpdate,
    "no-shared-request-state": noSharedRequestState,
    "no-stale-overwrite": noStaleOverwrite,
    "no-unlocked-iteration": noUnlockedIteration,
    "no-unsafe-shared-memory": noUnsafeSharedMemory,
    "require-lock-release": requireLockRelease,
  },
  configs: { essential: {}, recommended: {}, strict: {} },
};

function preset(name: string, entry: Linter.RuleEntry): Linter.Config {
  return {
    name: `${namespace}/${name}`,
    plugins: { [namespace]: plugin },
    rules: Object.fromEntries(Object.keys(plugin.rules).map((rule) => [`${namespace}/${rule}`, entry])),
  };
}

plugin.configs.essential = preset("essential", ["error", { certainty: "harmful" }]);
plugin.configs.recommended = preset("recommended", "error");
plugin.configs.strict = preset("strict", ["error", { certainty: "plausible" }]);

export default plugin;
