import { each, type Model } from "../vocabulary.ts";

export const electron: Model = {
  docs: "https://www.electronjs.org/docs/latest/api/dialog",
  names: each("showMessageBox showOpenDialog showSaveDialog", { isModal: true }),
};

/** A package that is developed with this one is a desktop program, and its `main` is where that starts. */
export const DESKTOP_SHELL = "electron";
