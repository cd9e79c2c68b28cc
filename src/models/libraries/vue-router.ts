import type { Model } from "../vocabulary.ts";

/** Its guards take `(to, from, next)`, and so look like a server's middleware. */
export const vueRouter: Model = {
  docs: "https://router.vuejs.org/guide/advanced/navigation-guards.html",

  modules: { "vue-router": { isOfPage: true } },
};
