/** Sets up outside the clock, and returns the work to time. */
export type Contender = () => () => unknown;

/** A bound on our cost divided by the peer's, or on the inverse. Without one, the ratio is only reported. */
export type Goal = { atMost: number } | { timesFaster: number } | undefined;

export interface Comparison {
  name: string;
  /** How many operations one run of a contender makes. */
  operations: number;
  ours: Contender;
  peer: Contender;
  goal?: Goal;
  rounds?: number;
}

const WARM_UP_ROUNDS = 3;

/** In milliseconds. CPU time is steadier on a busy machine, but says nothing about work that waits for a server or a thread. */
function now(): number {
  if (process.env.BENCH_CLOCK !== "cpu") return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Times two contenders in alternating order, and reports the median of the rounds' ratios. Neighbouring runs meet
 * much the same load from other processes, so the ratio is steadier than either time.
 */
export async function compare({ name, operations, ours, peer, goal, rounds = 31 }: Comparison): Promise<void> {
  const ourTimes: number[] = [];
  const peerTimes: number[] = [];
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    const oursFirst = round % 2 === 0;
    const first = await time(oursFirst ? ours : peer);
    const second = await time(oursFirst ? peer : ours);
    if (round < 0) continue;
    ourTimes.push(oursFirst ? first : second);
    peerTimes.push(oursFirst ? second : first);
  }
  const each = (times: number[]): string => `${((median(times) * 1e6) / operations).toFixed(1)} ns`;
  const ratio = median(ourTimes.map((ourTime, round) => ourTime / peerTimes[round]!));
  report(name, ratio, `${each(ourTimes)} / ${each(peerTimes)}`, goal);
}

/** Prints one line. `cost` is ours divided by the peer's. */
export function report(name: string, cost: number, detail: string, goal: Goal): void {
  let result = `${cost.toFixed(2)}x the cost`;
  let verdict = "";
  if (goal !== undefined) {
    const isBound = "atMost" in goal;
    const met = isBound ? cost <= goal.atMost : 1 / cost >= goal.timesFaster;
    if (!isBound) result = `${(1 / cost).toFixed(2)}x as fast`;
    verdict = `${met ? "meets" : "MISSES"} ${isBound ? goal.atMost : goal.timesFaster}x`;
  }
  console.log(`${name.padEnd(58)} ${result.padStart(16)}  ${verdict.padEnd(13)} ${detail}`);
}

async function time(contender: Contender): Promise<number> {
  // An untimed run comes first, so that a contender pays to collect its own garbage and not its rival's.
  await contender()();
  const run = contender();
  const start = now();
  await run();
  return now() - start;
}

export function median(values: number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1]!;
}
