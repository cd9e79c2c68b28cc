// What workers and tests both need to know of a workload. Plain JavaScript, as a worker loads it as it is.

/** The same for each pair of numbers, and well mixed. */
export function randomOf(seed, index) {
  let mixed = Math.imul(seed * 0x9e3779b9 + index, 0x21f0aaad);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
  return (mixed ^ (mixed >>> 15)) >>> 0;
}

const store = (map, key, value, result) => (map.set(key, value), result);
const textOf = (map) => [...map].sort().join(" ");

const ON_MODEL = {
  get: (map, current) => current,
  has: (map, current, key) => map.has(key),
  set: (map, current, key, value) => store(map, key, value),
  delete: (map, current, key) => map.delete(key),
  add: (map, current = 0, key, value) => store(map, key, current + value, current + value),
  compute: (map, current, key, value) => store(map, key, value, value),
  putIfAbsent: (map, current, key, value) => current ?? store(map, key, value),
  replace: (map, current, key, value, next) => current === value && store(map, key, next, true),
  remove: (map, current, key, value) => current === value && map.delete(key),
  size: (map) => map.size,
  clear: (map) => map.clear(),
  snapshot: textOf,
  drain: (map) => [textOf(map), map.clear()][0],
};

/** One operation on a map, or on a `Map` as its model. It gives the result. */
export function perform(map, [method, key, value, next]) {
  if (!(map instanceof Map)) {
    if (method === "size") return map.size;
    if (method === "snapshot" || method === "drain") return textOf(map[method]());
    if (method === "compute") return map.compute(key, () => value);
    const result = map[method](key, value, next);
    return result === map ? undefined : result;
  }
  return ON_MODEL[method](map, map.get(key), key, value, next);
}

/** The operations of one writer that is going to be killed. Its keys are its own, and ever more of them. */
export function writeAt({ seed, writer, keys, values, clears }, index) {
  const random = randomOf(seed * 2 + writer, index);
  const number = 2 * ((random >>> 8) % (8 + (index >> 1))) + writer;
  const key = keys === "string" ? `key ${number}` : number;
  const value = values === "string" ? `${index}é`.repeat(1 + (random % 9)) : index;
  if (clears && random % 97 === 0) return ["clear"];
  return [["set", "set", "compute", "delete"][(random >>> 4) % 4], key, value];
}

const METHODS = "get get get has set set delete add compute putIfAbsent replace remove size snapshot clear drain".split(
  " ",
);

/** Operations of every kind on a few keys and values. */
export function operationAt({ seed, keys }, thread, index) {
  const random = randomOf(seed * 8 + thread, index);
  const number = (random >>> 8) % 3;
  return [
    METHODS[random % METHODS.length],
    keys === "string" ? `k${number}` : number,
    (random >>> 12) % 3,
    (random >>> 16) % 3,
  ];
}
