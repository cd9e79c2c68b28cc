const SEARCHES = new Set(["find", "findLast", "findIndex", "findLastIndex", "some", "every"]);
const OTHERS = new Set(["forEach", "map", "flatMap", "filter", "reduce", "reduceRight", "from"]);

export function isSearchMethod(name: string): boolean {
  return SEARCHES.has(name);
}

/** Methods that call their callback for each element before they return. */
export function isSynchronousIterator(name: string): boolean {
  return OTHERS.has(name) || SEARCHES.has(name);
}
