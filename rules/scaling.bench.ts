// Shows how the rules' time and memory grow with a file, and what a file of ordinary code costs.
// Usage: npm run bench:scaling -- [pattern for the names of shapes]
import parser from "@typescript-eslint/parser";
import { Linter, type SourceCode } from "eslint";
import plugin from "eslint-plugin-shared-state";
import { readdirSync, readFileSync } from "node:fs";
import { WIDE } from "./testing/large-programs.ts";

const SMALL = 200;
const RACY_METHODS = 3000;
const ORDINARY_LINES = 2000;
const [filter = ""] = process.argv.slice(2);

const linter = new Linter();
const parsing = { files: ["*.ts"], languageOptions: { parser } };

function parse(code: string, filename: string): SourceCode {
  linter.verify(code, [parsing], filename);
  return linter.getSourceCode();
}

/** Processor time in milliseconds, which other work on the machine disturbs less than it does the clock. */
function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Runs all rules, and gives their time. They do all their work as the program ends, so two listeners can enclose it. */
function timeOf(source: SourceCode): number {
  let time = 0;
  const create = () => ({
    "Program:exit": () => void (time -= processorTime()),
    "Program[body][type]:exit": () => void (time += processorTime()),
  });
  const clock = { plugins: { clock: { rules: { enclose: { create } } } }, rules: { "clock/enclose": 2 } };
  // New settings keep the rules from using their last analysis of the file.
  linter.verify(source, [clock, plugin.configs.strict, { settings: { "shared-state": {} } }], "module.js");
  return time;
}

function sorted(runs: number, measure: () => number): number[] {
  return Array.from({ length: runs }, measure).sort((a, b) => a - b);
}

/** The bytes that new analyses hold. Each lives as long as its parsed file does. */
function memoryOf(sources: readonly SourceCode[]): number {
  const heap = (): number => (gc(), gc(), process.memoryUsage().heapUsed);
  const before = heap();
  sources.forEach(timeOf);
  return heap() - before;
}

/** Classes from the fixtures, one in ten of them racy. Nearly all their code waits and shares state, as little real code does. */
function ordinaryFile(): string {
  const classesIn = (folder: string): string[] => {
    const url = new URL(`../fixtures/${folder}/`, import.meta.url);
    return readdirSync(url)
      .filter((name) => name.endsWith(".ts"))
      .map((name) => readFileSync(new URL(name, url), "utf8"))
      .filter((code) => /^export class/m.test(code) && !/^(import|const|let|function|export [^c])/m.test(code));
  };
  const [racy, safe] = [classesIn("racy"), classesIn("safe")];
  let code = "";
  for (let index = 0; code.split("\n").length < ORDINARY_LINES; index++) {
    code += (index % 10 === 0 ? racy : safe).shift().replaceAll(/(?<=^export class \w+)\b/gm, String(index));
  }
  return code;
}

const rows = Object.entries(WIDE).filter(([name]) => new RegExp(filter).test(name));
console.log(`| Shape | ms at ${SMALL} | ms at ${10 * SMALL} | Time ratio | Memory ratio |\n${"| --- ".repeat(5)}|`);
for (const [name, write] of rows) {
  // Ten small files stand against one large one, so that both sides make the collector work alike.
  const large = [parse(write(10 * SMALL), "module.js")];
  const small = Array.from({ length: 10 }, () => parse(write(SMALL), "module.js"));
  const fastest = (sources: SourceCode[]): number =>
    sorted(2, () => sources.reduce((sum, each) => sum + timeOf(each), 0))[0];
  // These first runs also warm the engine.
  const memoryRatio = (10 * memoryOf(large)) / memoryOf(small);
  const [slow, fast] = [fastest(large), fastest(small) / 10];
  const figures = [fast, slow, slow / fast, memoryRatio];
  console.log(`| ${name} | ${figures.map((figure) => figure.toFixed(1)).join(" | ")} |`);
}

for (const [name, size] of [
  ["racy methods", RACY_METHODS / 3],
  ["racy methods on one field", RACY_METHODS],
] as const) {
  const time = timeOf(parse(WIDE[name](size), "module.js"));
  console.log(`\nA class of ${RACY_METHODS} ${name}, with suggestions: ${time.toFixed(0)} ms`);
}

const ordinary = ordinaryFile();
const timeOrdinary = (): number => timeOf(parse(ordinary, "module.ts"));
sorted(20, timeOrdinary);
const times = sorted(21, timeOrdinary).map((time) => time.toFixed(1));
console.log(`\n${ORDINARY_LINES} lines of classes, all rules, warm: median ${times[10]} ms, fastest ${times[0]} ms`);
