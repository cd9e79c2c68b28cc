import { testTwins } from "./testing/projects.ts";

const PRINTER = `--- printer.ts export default class Printer {
    #fonts = new Set<string>();
    pages = 0;
    constructor(private readonly port?: Port) {}
    withTray(tray: number) { this.port?.choose(tray); return this; }
    async printAll(texts: string[]) { for (const text of texts) await this.print(text); }
    print = async (text: string) => { await this.#load(text); };
    async #load(font: string) {
      if (this.#fonts.has(font)) return;
      await upload(font);
      this.#fonts.add(font); // racy
    }
  }
  --- main.ts import Printer from "./printer"; const shared = new Printer(); await new Printer().printAll([]);`;

testTwins("an instance for each operation, in other words", PRINTER, {
  "in a fluent chain": `app.post("/", (text) => [[shared ~ new Printer()]].withTray(1).print(text));`,
  "in a worker": `new Worker("labels", async (job) => { const printer = [[shared ~ new Printer(job.port)]]; await printer.printAll(job.data); });`,
  "in a method": `export class Jobs { async run(job) { const printer: Printer = [[shared ~ new Printer()]]; try { await printer.print(job); } finally { log(printer.pages); } } }`,
  "in a chain": `export function run(job) { const printer = [[shared ~ new Printer()]]; return printer.print(job.head).then(() => printer.print(job.body)); }`,
  "with using": `export async function run(job) { await using printer = [[shared ~ new Printer()]]; await printer.print(job); }`,
  "lent to a callback": `async function withPrinter(work) { const printer = [[shared ~ new Printer()]]; return await work(printer); }
    export const run = (job) => withPrinter((printer) => printer.print(job));`,
  "in a mapped list": `export const run = (jobs) => Promise.all(jobs.map((job) => [[shared ~ new Printer()]].printAll(job)));`,
  "from a factory in a third file": `import { printerFor } from "./make"; export async function run(job) { await (await printerFor(job)).print(job); }
    --- make.ts import Printer from "./printer"; const one = new Printer();
    export async function printerFor(job) { if (job.isWide) return new Printer(await wide()); return [[one ~ new Printer()]]; }`,
  "that is logged": `export async function run(job) { const printer = [[shared ~ new Printer()]]; console.log(printer); await printer.print(job); return printer.pages; }`,
  "that is returned afterwards": `export async function run(job) { const printer = [[shared ~ new Printer()]]; await printer.print(job); return { printer }; }`,
  "in a Vue handler": `\n--- Label.vue <script setup lang="ts">import Printer from "./printer"; const one = new Printer();
    async function onClick() { await [[one ~ new Printer()]].print("a"); }</script><template><a @click="onClick" /></template>`,
  "in a React handler": `\n--- Label.tsx import Printer from "./printer"; const one = new Printer();
    export const Label = () => <a onClick={async () => { const printer = [[one ~ new Printer()]]; await printer.print("a"); }} />;`,
  "within a lock of its user": `import { Mutex } from "async-mutex";
    export class Desk {
      private lock = new Mutex(); private printer = new Printer();
      a(job) { return this.lock.runExclusive(() => this.printer.print(job)); }
      async b(job) { [[await this.printer.print(job); ~ const release = await this.lock.acquire(); try { await this.printer.print(job); } finally { release(); }]] }
    }`,
  "in the runtime's lock": `import { withLock } from "eslint-plugin-shared-state/runtime";
    export const run = (job) => [[shared.print(job) ~ withLock(shared, "tray", () => shared.print(job))]];`,
  "in a lock of the project": `import { Gate } from "./gate"; const gate = new Gate();
    export const run = (job) => gate.through(() => shared.print(job));
    --- gate.ts export class Gate {
      private tail: Promise<unknown> = Promise.resolve();
      through<T>(work: () => Promise<T>): Promise<T> { const result = this.tail.then(() => work()); [[ ~ this.tail = result.catch(() => {});]] return result; }
    }`,
  "in a queue of jobs": `const jobs: Array<() => Promise<void>> = []; let isRunning = false;
    async function drain() { [[ ~ if (isRunning) return;]] isRunning = true;
      try { while (jobs.length) await shared.print(jobs.shift()); } finally { isRunning = false; } }
    export function add(job) { jobs.push(job); drain().catch(log); }`,
});

testTwins(
  "an injected service",
  `--- tokens.ts import { Injectable } from "@nestjs/common";
  @Injectable() export class Tokens {
    private isLoaded = false;
    async warmUp() {
      if (this.isLoaded) return;
      await fetchKeys();
      this.isLoaded = true; // racy
    }
  }
  --- main.ts import { Tokens } from "./tokens";`,
  {
    "in a hook": `@Injectable() export class Boot { constructor(private tokens: Tokens) {} [[@Get() ~ ]] async [[warm ~ onModuleInit]]() { await this.tokens.warmUp(); } }`,
    "from the container": `async function bootstrap() { const app = await NestFactory.create(Main); await app.get(Tokens).warmUp(); } [[on(bootstrap) ~ bootstrap()]];`,
  },
);
