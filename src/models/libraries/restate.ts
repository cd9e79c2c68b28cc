import { each, type Model } from "../vocabulary.ts";

export const restate: Model = {
  docs: "https://docs.restate.dev/develop/ts/state",

  // The handlers that may write the state of a key run one at a time.
  modules: {
    "@restatedev/restate-sdk": {
      members: each("ObjectContext WorkflowContext", { gives: { store: { protectsItself: true } } }),
    },
  },
};
