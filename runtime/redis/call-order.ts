/** After so many refusals a command waits for its predecessor's answer, and no longer just for it to be sent. */
const EAGER_RETRIES = 2;

/** Counts every sending, so that two can be compared. */
let sendings = 0;

/**
 * One command's place behind the unanswered writes of its key.
 *
 * States: sent, perhaps several times, and then over.
 */
export class Place {
  /** Set for a write only, as only a write is waited for. */
  readonly receipt: string | undefined;
  #previous: Place | undefined;
  #lastSending = 0;
  #refusals = 0;
  #isOver = false;
  #listeners: (() => void)[] | undefined;

  constructor(previous: Place | undefined, receipt: string | undefined) {
    this.#previous = previous;
    this.receipt = receipt;
  }

  /** The latest write before this command that is not over. */
  previous(): Place | undefined {
    while (this.#previous !== undefined && this.#previous.#isOver) this.#previous = this.#previous.#previous;
    return this.#previous;
  }

  noteSent(): void {
    this.#lastSending = ++sendings;
    this.#tell();
  }

  noteOver(): void {
    this.#isOver = true;
    // Lets go of the writes that are over, which would otherwise form a chain without end.
    this.previous();
    this.#tell();
  }

  /** For a command that Redis found too early: waits until its predecessor is ahead of it again, or over. */
  async waitForTurn(): Promise<void> {
    if (++this.#refusals > EAGER_RETRIES) return this.waitForAnswers();
    for (let previous; (previous = this.previous()) && previous.#lastSending < this.#lastSending;)
      await previous.#changed();
  }

  /** Waits until every write before this command is over. */
  async waitForAnswers(): Promise<void> {
    for (let previous; (previous = this.previous());) await previous.#changed();
  }

  #changed(): Promise<void> {
    return new Promise((resolve) => (this.#listeners ??= []).push(resolve));
  }

  #tell(): void {
    this.#listeners?.forEach((listener) => listener());
    this.#listeners = undefined;
  }
}

/**
 * Keeps one client's commands for a key in the order of the calls, while each is still sent at once.
 *
 * A connection keeps that order only until a command has to be sent again, as after a flush of the scripts or while a
 * slot migrates. So a command names the receipt of the last unanswered write, and Redis refuses it if that is missing.
 */
export class CallOrder {
  /** By the stem of the key. */
  readonly #lastWrites = new Map<string, Place>();

  isWriting(stem: string): boolean {
    return this.#lastWrites.has(stem);
  }

  /** A write passes its receipt. */
  join(stem: string, receipt: string | undefined): Place {
    const place = new Place(this.#lastWrites.get(stem), receipt);
    if (receipt !== undefined) this.#lastWrites.set(stem, place);
    return place;
  }

  leave(stem: string, place: Place): void {
    place.noteOver();
    if (this.#lastWrites.get(stem) !== place) return;
    const previous = place.previous();
    if (previous === undefined) this.#lastWrites.delete(stem);
    else this.#lastWrites.set(stem, previous);
  }

  /** Waits until the writes that have been called so far, to stems with this start, are over. */
  async waitForWrites(start: string): Promise<void> {
    const writes = [...this.#lastWrites].filter(([stem]) => stem.startsWith(start));
    for (const [, write] of writes) await new Place(write, undefined).waitForAnswers();
  }
}
