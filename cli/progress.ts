import { keepEnd, screenOf } from "./text.ts";

const INTERVAL = 80;
const ERASE_LINE = "\r\x1b[K";

/** One line that is written over, on a terminal only. */
export class Progress {
  readonly #stream: NodeJS.WriteStream;
  #shownAt: number | undefined;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  show(status: string, name = ""): void {
    const now = performance.now();
    if (!this.#stream.isTTY || process.env.TERM === "dumb" || now - (this.#shownAt ?? -INTERVAL) < INTERVAL) return;
    this.#shownAt = now;
    // A line that reaches the edge would wrap, and could not be erased.
    const room = screenOf(this.#stream, process.env).width - 1;
    const rest = room - status.length - 1;
    this.#stream.write(ERASE_LINE + (rest > 1 ? `${status} ${keepEnd(name, rest)}` : status.slice(0, room)));
  }

  clear(): void {
    if (this.#shownAt !== undefined) this.#stream.write(ERASE_LINE);
    this.#shownAt = undefined;
  }
}
