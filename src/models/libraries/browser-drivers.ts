// Playwright, Puppeteer, Selenium and WebdriverIO, and the `executeScript` of browser extensions.
import { each, type Model } from "../vocabulary.ts";

export const browserDrivers: Model = {
  docs: "https://playwright.dev/docs/evaluating",

  names: {
    ...each("evaluate evaluateAll evaluateHandle evaluateOnNewDocument $eval $$eval addInitScript", {
      sendsAsText: true,
    }),
    ...each("execute executeAsync executeScript executeAsyncScript", { sendsAsText: true }),
    waitForFunction: { sendsAsText: true, waitsForEvent: true },
    ...each("waitForEvent waitForRequest waitForResponse waitForNavigation", { waitsForEvent: true }),
  },
};
