const NOTHING_EVICTED = /* @__PURE__ */ new Int32Array(1);

/**
 * Which ids were lately evicted, roughly. Each leaves its fingerprint in one cell of a table, until another overwrites
 * it. So it takes four bytes for an id, keeps none alive, and a mistake costs only a little hit rate.
 */
export class RecentEvictions {
  #cells = NOTHING_EVICTED;
  /** The number of cells, as a share of all fingerprints. Scaling by it is quicker than taking a remainder. */
  #scale = 2 ** -30;

  /** A fingerprint lasts for about `span` more of them. */
  add(fingerprint: number, span: number): void {
    const { length } = this.#cells;
    if (span > length + (length >> 2) || 2 * span < length || this.#cells === NOTHING_EVICTED) {
      this.#cells = new Int32Array(span);
      this.#scale = span * 2 ** -30;
    }
    this.#cells[(fingerprint * this.#scale) | 0] = fingerprint;
  }

  has(fingerprint: number): boolean {
    return this.#cells[(fingerprint * this.#scale) | 0] === fingerprint;
  }
}
