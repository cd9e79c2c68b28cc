import { findStuckMarkers } from "../src/findings/locks/busy-markers.ts";
import { findBrokenChains } from "../src/findings/locks/chained-locks.ts";
import { findLeakedLocks } from "../src/findings/locks/leaks.ts";
import { createRule } from "./create-rule.ts";

export default createRule({
  name: "require-lock-release",
  description: "Require a lock or a busy marker to be released on every path",
  faults: {
    finders: [findLeakedLocks, findBrokenChains, findStuckMarkers],
    messages: {
      heldAfterFailure:
        "`{{name}}` stays held if {{exit}} fails, and later callers then wait for ever. Release it in a `finally` block.",
      heldAfterExit:
        "`{{name}}` is still held at {{exit}}, so later callers wait for ever. Release it in a `finally` block.",
      neverReleased:
        "`{{name}}` is taken here and never released, so later callers wait for ever. Release it in a `finally` block.",
      stuckAfterFailure:
        "`{{name}}` stays set if {{exit}} fails, and later callers then think that the work is still under way. Reset it in a `finally` block.",
      stuckAfterExit:
        "`{{name}}` is still set at {{exit}}, so later callers think that the work is still under way. Reset it in a `finally` block.",
    },
  },
  remedies: {
    releaseInFinally: "Release `{{name}}` in a `finally` block.",
    releaseOnFailure: "Release `{{name}}` in a `catch` too, and pass the error on.",
  },
});
