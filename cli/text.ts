import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";

const CODES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };

export type Style = keyof typeof CODES;

/** What the output is drawn for. */
export interface Screen {
  readonly width: number;
  paint(style: Style, text: string): string;
}

const DEFAULT_WIDTH = 100;
const MIN_WIDTH = 20;
const MAX_WIDTH = 160;

export function screenOf({ isTTY, columns }: NodeJS.WriteStream, env: NodeJS.ProcessEnv): Screen {
  const isForced = env.FORCE_COLOR === undefined ? undefined : !["0", "false"].includes(env.FORCE_COLOR);
  const hasColour = !env.NO_COLOR && (isForced ?? (isTTY && env.TERM !== "dumb"));
  const width = (isTTY && columns) || Math.floor(Number(env.COLUMNS)) || DEFAULT_WIDTH;
  return {
    width: Math.min(Math.max(width, MIN_WIDTH), MAX_WIDTH),
    paint: (style, text) => (hasColour && text ? `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : text),
  };
}

/** Those that a terminal obeys, that reorder text, or that hide in it. */
const CONTROLS = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\u200b\u2060\ufeff]/gu;

/** Text from a project, made safe to print. */
export function visible(text: string): string {
  return text.replaceAll("\t", " ").replace(CONTROLS, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code.padStart(4, "0")}` : `\\x${code.padStart(2, "0")}`;
  });
}

export function wrap(text: string, width: number): string[] {
  return wrapAnsi(text, width, { hard: true }).split("\n");
}

/** Wraps a text that follows a lead, and lines up the rest under its start. */
export function hang(lead: string, text: string, width: number): string[] {
  const indent = stringWidth(lead);
  return wrap(text, width - indent).map((line, index) => (index === 0 ? lead : " ".repeat(indent)) + line);
}

export function pad(text: string, width: number): string {
  return text + " ".repeat(Math.max(width - stringWidth(text), 0));
}

/** Drops the start of a text that is too wide, as the end of a path says most. */
export function keepEnd(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  const characters = [...text].slice(-width);
  while (characters.length > 0 && stringWidth(characters.join("")) >= width) characters.shift();
  return `…${characters.join("").replace(/^[^/\\]*(?=[/\\])/, "")}`;
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
