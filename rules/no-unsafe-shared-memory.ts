import { findMemoryFaults } from "../src/findings/memory/shared-memory.ts";
import { createRule } from "./create-rule.ts";

const READ = "`{{name}}` is shared between threads and is read on line {{line}}";
const CHECKED = "`{{name}}` is shared between threads and is checked on line {{line}}";
const LOST = "another thread can write before this write does, and its change is lost.";
const PASSED = "two threads can both pass the check before either gets here.";

export default createRule({
  name: "no-unsafe-shared-memory",
  description: "Disallow compound operations on shared memory that another thread can get in between",
  faults: {
    finders: [findMemoryFaults],
    messages: {
      readThenWrite: `${READ}: ${LOST}`,
      getThenSet: `${READ}: ${LOST}`,
      checkThenWrite: `${CHECKED}: ${PASSED}`,
      checkThenSet: `${CHECKED}: ${PASSED}`,
      staleOperand: `${READ}: this operation is atomic, but another thread can outdate the value that its operand is made from.`,
      uncheckedExchange: `${READ}: if another thread writes first, this exchange does nothing, and nothing tests its result.`,
      waitWithoutCheck:
        "Nothing tests `{{name}}` after this wait: a `notify` that was meant for an earlier one can end it while the value is unchanged.",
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
