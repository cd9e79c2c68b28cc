import { dirname, sep } from "node:path";
import { performance } from "node:perf_hooks";
import { Disk } from "./disk.ts";
import { rootAt } from "./workspace.ts";

/** In milliseconds. No look at the disk is used for longer. */
const MAX_AGE = 30_000;
/** A run shares a look only once it has cost this many questions, so a small project is checked anew for each lint. */
const COSTLY = 1000;

/** ESLint itself waits for its files now and then, but not for this many milliseconds. */
const MAX_IDLE = 20;

interface Run {
  readonly root: string;
  readonly linted: Set<string>;
  /** How long the process had been idle when the run's latest lint began. */
  idle: number;
  readonly disk: Disk;
  readonly since: number;
  /** The questions of its earlier looks. */
  readonly cost: number;
}

let run: Run | undefined;

/**
 * The look at the disk for one lint. Checking a large project anew for each of its files would take quadratic time, so
 * the files of one run share a look. A run is over once the process has been idle, as an editor's is before each lint,
 * or comes to a file for the second time.
 */
export function lookAtDisk(path: string): Disk {
  const now = performance.now();
  const { idle } = performance.eventLoopUtilization();
  if (!run || !path.startsWith(run.root + sep) || idle - run.idle > MAX_IDLE || run.linted.has(path)) {
    const disk = new Disk();
    run = { root: rootAt(disk, dirname(path)) ?? path, linted: new Set(), idle, disk, since: now, cost: 0 };
  } else if (run.cost + run.disk.cost < COSTLY || now - run.since > MAX_AGE) {
    run = { ...run, cost: run.cost + run.disk.cost, disk: new Disk(), since: now };
  }
  run.idle = idle;
  run.linted.add(path);
  return run.disk;
}
