import type { Model } from "../vocabulary.ts";

export const axios: Model = {
  docs: "https://axios-http.com/docs/config_defaults",

  client: {
    packages: ["axios", "@nestjs/axios"],
    settings: ["defaults"],
    inert: ["interceptors", "isAxiosError", "isCancel"],
  },
};
