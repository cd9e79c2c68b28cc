import type { Model } from "../vocabulary.ts";

export const valtio: Model = {
  docs: "https://valtio.dev/docs/api/basic/proxy",
  names: { proxy: { makesProxy: true } },
};
