import type { Model } from "../vocabulary.ts";

export const googleAuth: Model = {
  docs: "https://github.com/googleapis/google-auth-library-nodejs#oauth2",

  client: {
    packages: ["googleapis", "google-auth-library"],
    setters: ["setCredentials"],
    settings: ["credentials"],
    inert: ["generateAuthUrl", "getToken", "verifyIdToken", "on"],
  },
};
