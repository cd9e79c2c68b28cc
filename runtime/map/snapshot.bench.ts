import { ConcurrentMap } from "../index.ts";
import { compare, type Contender } from "../testing/compare.ts";

function filled(size: number): ConcurrentMap<number, number> {
  const map = new ConcurrentMap<number, number>();
  for (let key = 0; key < size; key++) map.set(key, key);
  return map;
}

// A map gives only one first snapshot between writes, so this takes many maps.
const large = Array.from({ length: 200 }, () => filled(1_000));
const small = Array.from({ length: 200 }, () => filled(1));

function firstSnapshots(maps: ConcurrentMap<number, number>[]): Contender {
  return () => {
    // The same for both contenders, as copying large maps leaves the processor's caches cold.
    for (const map of [...large, ...small]) {
      map.snapshot();
      map.set(0, 0);
    }
    for (const map of maps) map.set(0, 0);
    return () => maps.map((map) => map.snapshot());
  };
}

await compare({
  name: "first snapshot, 1000 entries / 1 entry",
  operations: 200,
  goal: { atMost: 1.15 },
  ours: firstSnapshots(large),
  peer: firstSnapshots(small),
});

function takeSnapshots(map: ConcurrentMap<number, number>): number {
  let nonEmpty = 0;
  for (let count = 0; count < 100_000; count++) if (map.snapshot().size > 0) nonEmpty++;
  return nonEmpty;
}

function repeatedSnapshots(size: number): Contender {
  const map = filled(size);
  return () => () => takeSnapshots(map);
}

await compare({
  name: "repeated snapshot, 1000000 entries / 1 entry",
  operations: 100_000,
  goal: { atMost: 1.15 },
  ours: repeatedSnapshots(1_000_000),
  peer: repeatedSnapshots(1),
});

const SIZE = 10_000;
const map = filled(SIZE);
const native = new Map(map);

await compare({
  name: "snapshot, then write / new Map(map), per entry",
  operations: SIZE,
  ours: () => () => [map.snapshot(), map.set(0, 0)],
  peer: () => () => [new Map(native), native.set(0, 0)],
});

await compare({
  name: "walk a snapshot / walk a Map",
  operations: SIZE * 20,
  ours: () => () => {
    let total = 0;
    for (let pass = 0; pass < 20; pass++) for (const [key, value] of map.snapshot()) total += key - value;
    return total;
  },
  peer: () => () => {
    let total = 0;
    for (let pass = 0; pass < 20; pass++) for (const [key, value] of native) total += key - value;
    return total;
  },
});
