import { findSharedRequestState } from "../src/findings/requests/request-state.ts";
import { createRule } from "./create-rule.ts";

export default createRule({
  name: "no-shared-request-state",
  description: "Disallow keeping one request's data in state that all requests share",
  faults: {
    finders: [findSharedRequestState],
    messages: {
      readBack:
        "All requests share `{{name}}`, so another can replace this request's data before it is read on line {{line}}. Keep the value in a local variable, and pass it on.",
      readByLaterHandler:
        "All requests share `{{name}}`, so another can replace this request's data before it is read on line {{line}}. Keep the value on the request, or in an `AsyncLocalStorage`.",
      sharedSetting:
        "All requests share `{{name}}`, so the call on line {{line}} can run with another request's setting. Pass the setting with each call, or make a client for each request.",
    },
  },
  remedies: { keepLocal: "Keep the value in a local variable, in place of `{{name}}`." },
});
