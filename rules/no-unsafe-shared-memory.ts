import { findMemoryFaults } from "../src/findings/memory/shared-memory.ts";
import { createRule } from "./create-rule.ts";

const LOST =
  "Another thread can write `{{name}}` after the read on line {{line}}, and this write then loses that change.";
const PASSED = "Two threads can both pass the check of `{{name}}` on line {{line}} before either writes here.";

export default createRule({
  name: "no-unsafe-shared-memory",
  description: "Disallow compound operations on shared memory that another thread can get in between",
  faults: {
    finders: [findMemoryFaults],
    messages: {
      readThenWrite: `${LOST} Use one \`Atomics\` operation, or a compare-exchange loop.`,
      getThenSet: `${LOST} Use \`add\` or \`compute\`.`,
      checkThenWrite: `${PASSED} Test and store in one step with \`Atomics.compareExchange\`.`,
      checkThenSet: `${PASSED} Test and store in one step with \`putIfAbsent\` or \`compute\`.`,
      staleOperand:
        "The operand comes from the read of `{{name}}` on line {{line}}, which another thread can outdate before this operation runs. Use a compare-exchange loop.",
      uncheckedExchange:
        "This exchange does nothing if another thread writes `{{name}}` after line {{line}}, and nothing notices. Test its result, and try again if it failed.",
      waitWithoutCheck:
        "A `notify` that was meant for an earlier wait can end this one while `{{name}}` is unchanged. Wait in a loop that tests the value.",
    },
  },
  remedies: {
    atomicOperation: "Update `{{name}}` with one `Atomics` operation.",
    exchangeLoop: "Update `{{name}}` in a compare-exchange loop.",
    compareExchange: "Test and store in one step with `Atomics.compareExchange`.",
    sharedAdd: "Add in one step with `add`.",
    sharedCompute: "Update the entry in one step with `compute`.",
    sharedPutIfAbsent: "Test and store in one step with `putIfAbsent`.",
  },
});
