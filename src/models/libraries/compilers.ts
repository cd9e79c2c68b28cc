// What TypeScript, Babel, esbuild and SWC turn an async function into.
import { each, type Model } from "../vocabulary.ts";

export const compilers: Model = {
  docs: "https://babeljs.io/docs/babel-plugin-transform-async-to-generator",

  names: each("__awaiter __async _asyncToGenerator __asyncToGenerator asyncToGenerator _async_to_generator", {
    runs: "coroutine",
  }),
};
