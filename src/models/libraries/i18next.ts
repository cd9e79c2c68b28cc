import type { Model } from "../vocabulary.ts";

export const i18next: Model = {
  docs: "https://www.i18next.com/overview/api#changelanguage",

  client: { packages: ["i18next"], setters: ["changeLanguage"], inert: ["getFixedT"] },
};
