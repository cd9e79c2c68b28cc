import { expect, test } from "vitest";
import { findingsIn } from "../testing/findings.ts";

const channel = (work, close = "this.socket.end();") => `export class Channel {
  async run(message) {
    if (this.done) return;
    ${work}
  }
  finish() { this.done = true; ${close} }
}`;

test.each([
  [
    "a use of what a sibling closes",
    "const bytes = await encode(message); this.socket.write(bytes);",
    "usedAfterClose",
  ],
  ["a new object in the place that it closes", "this.socket = await dial(message);", "undoesSibling"],
])("%s goes ahead on an outdated flag", (_, work, kind) => {
  expect(findingsIn(channel(work))).toEqual([`4 ${kind}`]);
});

test.each([
  ["the flag is tested again", channel("await encode(message); if (this.done) return; this.socket.write(message);")],
  [
    "the sibling closes something else",
    channel("await encode(message); this.socket.write(message);", "this.file.end();"),
  ],
  ["the use closes it too", channel("await encode(message); this.socket.close();")],
  ["the use comes before the wait", channel("this.socket.write(message); await encode(message);")],
])("there is no report if %s", (_, code) => {
  expect(findingsIn(code)).toEqual([]);
});
