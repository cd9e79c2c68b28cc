import { each, type Model } from "../vocabulary.ts";

export const electron: Model = {
  docs: "https://www.electronjs.org/docs/latest/api/dialog",
  names: each("showMessageBox showOpenDialog showSaveDialog", { isModal: true }),
};
