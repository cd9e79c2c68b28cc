// Puts the steps of a race in an order that goes wrong. It goes by their fields, so a new kind of race needs nothing here.
import type { Fault } from "../src/findings/fault.ts";
import type { Finding } from "../src/findings/races/finding.ts";
import type { LintedFile } from "../src/project/file.ts";
import { enclosingRoutine, isCall, nameOfRoutine, type Node, type Routine } from "../src/syntax/nodes.ts";
import { functionsAround } from "../src/syntax/routines.ts";
import { framesOf } from "../src/tasks/frames.ts";
import type { Frame, Step } from "../src/tasks/steps.ts";
import {
  type Action,
  type Excerpt,
  type Interleaving,
  type Moment,
  OBSERVER,
  type Observer,
  type TaskName,
} from "./observer.ts";

const LINE_BREAK = /\r\n?|[\n\u2028\u2029]/;

function excerptOf(linted: LintedFile, node: Node): Excerpt {
  const file = linted.at(node);
  const { text, start: offset = 0 } = file.source;
  const [start, end] = [node.range[0] - offset, node.range[1] - offset];
  // In a chain of calls, the line of this link.
  const link = isCall(node) && node.callee.type === "MemberExpression" ? node.callee.property : node;
  const at = link.range[0] - offset;
  const linesBefore = text.slice(0, at).split(LINE_BREAK);
  const lineStart = at - (linesBefore.at(-1) ?? "").length;
  const [line = ""] = text.slice(lineStart).split(LINE_BREAK, 1);
  return {
    path: file === linted ? undefined : linted.project.neighbours.pathOf(file.module),
    line: linesBefore.length,
    text: line,
    span: [Math.max(start - lineStart, 0), Math.min(end - lineStart, line.length)],
  };
}

function nameOfTask(routine: Routine): TaskName | undefined {
  const names = routine.type === "Program" ? [] : [routine, ...functionsAround(routine)].map(nameOfRoutine);
  const name = names.find((each) => each !== undefined && each !== "exports");
  return name === undefined ? undefined : { name, isCallback: name !== names[0] };
}

function actionOf(step: Step): Action {
  if (step.kind === "suspend") return "waits";
  if (step.kind === "loop") return "loops";
  if (step.kind === "write") return ["delete", "clear", "remove"].includes(step.how) ? "removes" : "writes";
  return step.kind === "read" && !step.tested ? "reads" : "checks";
}

/** The innermost run of a function that all these steps belong to. */
function frameAround(first: Step, ...others: Step[]): Frame {
  return framesOf(first).find((frame) => others.every((step) => framesOf(step).includes(frame))) ?? first.frame;
}

/** Steps of one task, each after the call that leads to it from the function that the task is named for. */
function momentsOf(file: LintedFile, task: Moment["task"], home: Frame, steps: readonly Step[]): Moment[][] {
  const entered = new Set<Frame>();
  return steps.map((step) => {
    const frames = framesOf(step);
    const callee = frames.slice(0, Math.max(frames.indexOf(home), 0)).findLast(({ site }) => site);
    const call = callee && !entered.has(callee) ? callee.site : undefined;
    if (callee) entered.add(callee);
    const own: Moment = { task, action: actionOf(step), excerpt: excerptOf(file, step.node) };
    return call ? [{ task, action: "calls", excerpt: excerptOf(file, call) }, own] : [own];
  });
}

function asHarm(moments: readonly Moment[]): Moment[] {
  return moments.map((moment, index) => ({ ...moment, isHarm: index === moments.length - 1 }));
}

function asSecond(moments: readonly Moment[]): Moment[] {
  return moments.map((moment) => ({ ...moment, task: 1 }));
}

function interleaveFinding(file: LintedFile, finding: Finding): Interleaving {
  const { earlier, gap, act, rival, hasUnseenRival } = finding;
  // What follows a `then` in the source comes later in the trace, but runs before the wait.
  const isEarly = !gap || earlier.id < gap.id || (earlier !== act && earlier.gap === gap.gap);
  const stepsBefore = [...(isEarly ? [earlier] : []), ...(gap ? [gap] : [])];
  const stepsAfter = isEarly || earlier === act ? [act] : [earlier, act];
  const home = frameAround(act, ...stepsBefore);
  const own = momentsOf(file, 0, home, [...stepsBefore, ...stepsAfter]);
  const before = own.slice(0, stepsBefore.length).flat();
  const after = own
    .slice(stepsBefore.length)
    .flat()
    .map((moment): Moment => (moment.action === "loops" ? { ...moment, action: "goes on" } : moment));
  const name = nameOfTask(home.routine);
  const around = (between: readonly Moment[]): Moment[] => [...before, ...between, ...asHarm(after)];

  if (!rival) {
    if (hasUnseenRival) {
      // Where the run has only written so far, the harm is done to whoever sees that.
      const other: Moment[] = [{ task: 1, action: "runs meanwhile", excerpt: undefined }];
      const moments = earlier.kind === "write" ? [...before, ...asHarm(other), ...after] : around(other);
      return { names: [name, undefined], rival: "other", moments };
    }
    // Where a run undoes its own write, the harm is done to a second run that is still waiting.
    const undoesItself = earlier.kind === "write" && earlier !== act && earlier.place.family === act.place.family;
    // No run overtakes one that has asked for a lock before it.
    const keepsOrder = gap?.via === "lock" || act.locks.some((lock) => !earlier.locks.includes(lock));
    const moments = undoesItself
      ? around(asSecond(before))
      : keepsOrder
        ? [...before, ...asSecond(before), ...after, ...asHarm(asSecond(after))]
        : around(asSecond([...before, ...after]));
    return { names: [name, name], rival: "again", moments };
  }

  const isOwn = framesOf(rival).includes(home);
  const rivalHome = isOwn ? home : (framesOf(rival).at(-1) as Frame);
  const between = momentsOf(file, 1, rivalHome, [rival]).flat();
  const names = [name, nameOfTask(rivalHome.routine)] as const;
  if (!gap) return { names, rival: "nested", moments: around(between) };
  // A lone run makes this write before its read. It is the second run that comes to the read too soon.
  if (isOwn && earlier.kind === "write" && act.kind === "read" && rival.id < act.id) {
    const late = between.map((moment): Moment => ({ ...moment, task: 0 }));
    return { names, rival: "again", moments: [...before, ...asHarm(asSecond(after)), ...late] };
  }
  return { names, rival: rivalHome.routine === home.routine ? "again" : "other", moments: around(between) };
}

function interleaveFault(file: LintedFile, fault: Fault): Interleaving | undefined {
  const { gap, isSiteFirst } = fault;
  if (!gap) return undefined;
  const [related, site] = isSiteFirst && fault.related ? [fault.site, fault.related] : [fault.related, fault.site];
  const before: Moment[] = [
    ...(related ? [{ task: 0, action: "starts", excerpt: excerptOf(file, related) } as const] : []),
    // A thread can be overtaken without waiting.
    ...(gap === related ? [] : [{ task: 0, action: "waits", excerpt: excerptOf(file, gap) } as const]),
  ];
  const act: Moment = { task: 0, action: "finishes", excerpt: excerptOf(file, site) };
  const name = nameOfTask(enclosingRoutine(related ?? gap));
  // Where the first step is what does the harm, the second task need get no further.
  const second = isSiteFirst ? before.slice(0, 1) : [...before, act];
  return { names: [name, name], rival: "again", moments: [...before, ...asSecond(second), ...asHarm([act])] };
}

/** It costs nothing unless the command line is listening. */
export function tellObserver(settings: object, file: LintedFile, messageId: string, report: Finding | Fault): void {
  const { site } = report;
  const isFinding = "trace" in report && "earlier" in report && "gaps" in report;
  (settings as { [OBSERVER]?: Observer })[OBSERVER]?.({
    messageId,
    line: site.loc.start.line,
    column: site.loc.start.column + 1,
    site: excerptOf(file, site),
    related: !isFinding && report.related ? excerptOf(file, report.related) : undefined,
    interleaving: isFinding ? interleaveFinding(file, report) : interleaveFault(file, report),
  });
}
