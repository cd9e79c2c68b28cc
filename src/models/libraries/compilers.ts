// What TypeScript, Babel, esbuild and SWC turn an async function into.
import { matching } from "../../syntax/words.ts";
import { each, type Model } from "../vocabulary.ts";

export const compilers: Model = {
  docs: "https://babeljs.io/docs/babel-plugin-transform-async-to-generator",

  names: each("__awaiter __async _asyncToGenerator __asyncToGenerator asyncToGenerator _async_to_generator", {
    runs: "coroutine",
  }),
};

/** The helpers that webpack, esbuild, Rollup and Browserify define in what they write. */
export const marksBundle = matching(
  /(function|var)\s+(__webpack_require__|__commonJS|getDefaultExportFromCjs)\b|\bfunction\(require,module,exports\)\{/,
);
