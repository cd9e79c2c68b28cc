import type { Model } from "../vocabulary.ts";

export const moment: Model = {
  docs: "https://momentjs.com/docs/#/i18n/changing-locale/",

  // Day.js has the same calls.
  client: { packages: ["moment", "moment-timezone", "dayjs"], setters: ["locale", "setDefault"] },
};
