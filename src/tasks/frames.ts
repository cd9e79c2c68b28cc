import type { Frame, Step } from "./steps.ts";

/** The frame of a step, and then its callers. */
export function framesOf(step: Step): Frame[] {
  const frames: Frame[] = [];
  for (let frame: Frame | undefined = step.frame; frame; frame = frame.caller) frames.push(frame);
  return frames;
}

/** The innermost frame that both steps run within. */
export function commonFrame(a: Step, b: Step): Frame | undefined {
  const frames = framesOf(a);
  return framesOf(b).find((frame) => frames.includes(frame));
}
