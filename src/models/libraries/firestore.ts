import type { Model } from "../vocabulary.ts";

export const firestore: Model = {
  docs: "https://firebase.google.com/docs/reference/js/firestore_",
  modules: { "firebase/firestore": { store: {} } },
};
