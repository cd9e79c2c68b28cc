// p-event, p-wait-for, EventEmitter2, Emittery and hookable.
import { each, type Model } from "../vocabulary.ts";

export const eventPromises: Model = {
  docs: "https://github.com/sindresorhus/p-event",

  names: each("pEvent pEventMultiple pEventIterator pWaitFor waitFor waitUntil emitAsync emitSerial callHook", {
    waitsForEvent: true,
  }),
};
