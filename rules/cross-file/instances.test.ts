import { testTwins } from "./testing/projects.ts";

const PRINTER = `--- printer.ts export class Printer {
    private fonts: string[] = [];
    static create() { return new Printer(); }
    static async open() { const printer = new Printer(); await connect(); return printer; }
    async print(font: string) {
      if (!this.fonts.includes(font)) {
        await upload(font);
        this.fonts.push(font); // racy
      }
    }
  }
  --- main.ts import { Printer } from "./printer";`;

testTwins("an instance for each operation", PRINTER, {
  "in a route": `[[const printer = new Printer(); ~ ]]
    app.post("/", async (font) => { [[ ~ const printer = new Printer();]] await printer.print(font); });`,
  "used at once": `const shared = new Printer(); export const print = (font) => [[shared ~ new Printer()]].print(font);`,
  "in each round of a fan-out": `export function printAll(fonts) {
      [[const printer = new Printer(); ~ ]]
      return Promise.all(fonts.map(async (font) => { [[ ~ const printer = new Printer();]] await printer.print(font); }));
    }`,
  "in each round of a loop": `export function printAll(fonts) {
      [[const printer = new Printer(); ~ ]]
      for (const font of fonts) { [[ ~ const printer = new Printer();]] void printer.print(font); }
    }`,
  "used twice": `export async function both(a, b) {
      const printer = new Printer();
      [[await Promise.all([printer.print(a), printer.print(b)]); ~ await printer.print(a); await printer.print(b);]]
    }`,
  "two at once": `export async function both(font) {
      const left = new Printer(), right = new Printer();
      await Promise.all([left.print(font), [[left ~ right]].print(font)]);
    }`,
  "from a static factory": `[[const printer = Printer.create(); ~ ]]
    export async function print(font) { [[ ~ const printer = Printer.create();]] await printer.print(font); }`,
  "from an async factory": `[[const printer = await Printer.open(); ~ ]]
    export async function print(font) { [[ ~ const printer = await Printer.open();]] await printer.print(font); }`,
  "from a factory or a cache": `let kept; function printerFor() { return [[(kept ??= new Printer()) ~ new Printer()]]; }
    export async function print(font) { await printerFor().print(font); }`,
  "from a registry": `const printers = new Map();
    function printerFor(id) { [[if (printers.has(id)) return printers.get(id); ~ ]] const made = new Printer(); [[printers.set(id, made); ~ ]] return made; }
    export async function print(id, font) { const printer = printerFor(id); await printer.print(font); }`,
  "assigned in a try": `[[let printer; ~ ]] export async function print(font) {
      [[ ~ let printer;]]
      try { printer [[??= ~ =]] new Printer(); await printer.print(font); } finally { log(font); }
    }`,
  "one of two kinds": `const shared = new Printer(); export async function print(font, isWide) {
      const printer = isWide ? [[shared ~ Printer.create()]] : new Printer();
      await printer.print(font);
    }`,
  "passed to a helper": `async function printAll(printer: Printer, fonts) { for (const font of fonts) await printer.print(font); }
    const shared = new Printer();
    app.post("/", (fonts) => printAll([[shared ~ new Printer()]], fonts));`,
  "passed in an object": `async function printAll({ printer, fonts }) { for (const font of fonts) await printer.print(font); }
    const shared = new Printer();
    app.post("/", (fonts) => printAll({ printer: [[shared ~ new Printer()]], fonts }));`,
  "a part of a job": `class Job { private printer = new Printer(); async run(font) { await this.printer.print(font); } }
    const job = new Job();
    app.post("/", (font) => [[job ~ new Job()]].run(font));`,
  "given to a job": `class Job { constructor(private printer: Printer) {} async run(font) { await this.printer.print(font); } }
    const shared = new Printer();
    app.post("/", (font) => new Job([[shared ~ new Printer()]]).run(font));`,
  "of a subclass": `class Wide extends Printer { async banner(font) { await this.print(font); } }
    const wide = new Wide();
    app.post("/", (font) => [[wide ~ new Wide()]].banner(font));`,
  "for each connection": `server.on("connection", async (socket) => {
      const printer = new Printer();
      [[socket.on("data", (font) => printer.print(font)); ~ for await (const font of socket) await printer.print(font);]]
    });`,
  "in a transaction": `[[const printer = new Printer(); ~ ]]
    export const print = (font) => trace("print", async () => { [[ ~ const printer = new Printer();]] await printer.print(font); });`,
  "kept for others": `const printers = new Map();
    app.post("/", async (id, font) => { const printer = new Printer(); printers.set(id, printer); await printer.print(font); });
    [[app.put("/", (id, font) => printers.get(id).print(font)); ~ ]]`,
  "with a namesake in another class": `export async function print(font) { await new Printer().print(font); }
    class Pen { async print(font) { await draw(font); } }
    const tool = new [[Printer ~ Pen]](); app.post("/", (font) => tool.print(font));`,
  "injected by its type": `@Controller() export class Labels {
      constructor(private readonly printer: Printer) {}
      @Post() create(font) { return [[this.printer ~ new Printer()]].print(font); }
    }
    register({ providers: [Printer] }); await new Printer().print("test page");`,
  "behind an interface": `interface Device { print(font: string): Promise<void> }
    const devices: Device[] = [new Printer()];
    [[app.post("/", (font) => devices[0].print(font)); ~ for (const device of devices) await device.print("test page");]]`,
});

testTwins("an object for each operation", "", {
  "a closure": `--- printer.js export function createPrinter() {
      const fonts = new Set();
      async function print(font) {
        if (fonts.has(font)) return;
        await upload(font);
        fonts.add(font); // racy
      }
      return { print };
    }
    --- main.js import { createPrinter } from "./printer.js";
    [[const { print } = createPrinter(); ~ ]]
    app.post("/", async (font) => { [[ ~ const { print } = createPrinter();]] await print(font); });`,
  "a closure with methods": `--- printer.js export const createPrinter = () => {
      let pages = 0;
      return {
        async print(text) {
          pages += await send(text); // racy
        },
      };
    };
    --- main.js import { createPrinter } from "./printer.js";
    [[const printer = createPrinter(); ~ ]]
    app.post("/", async (text) => { [[ ~ const printer = createPrinter();]] await printer.print(text); });`,
  "a prototype": `--- printer.js function Printer() { this.pages = 0; }
    Printer.prototype.print = async function (text) {
      this.pages += await send(text); // racy
    };
    module.exports = Printer;
    --- main.js const Printer = require("./printer"); const shared = new Printer();
    app.post("/", (text) => [[shared ~ new Printer()]].print(text));`,
  "an argument": `--- count.ts export async function count(totals, file) {
      totals.bytes += await sizeOf(file); // racy
    }
    --- main.ts import { count } from "./count"; [[const totals = { bytes: 0 }; ~ ]]
    app.post("/", async (file) => { [[ ~ const totals = { bytes: 0 };]] await count(totals, file); });`,
  "state of the class, whichever the instance": `--- printer.ts export class Printer {
      [[static ~ ]] pages = 0;
      async print(text) {
        [[Printer ~ this]].pages += await send(text); // racy
      }
    }
    --- main.ts import { Printer } from "./printer"; app.post("/", (text) => new Printer().print(text));`,
  "an instance that a static method keeps": `--- meter.js class Meter {
      static all = {};
      static async of(id) { [[return (Meter.all[id] ??= new Meter()); ~ return new Meter();]] }
      total = 0;
      async add(id) {
        this.total += await read(id); // racy
      }
    }
    module.exports = { Meter };
    --- main.js const { Meter } = require("./meter");
    app.post("/", async (id) => { const meter = await Meter.of(id); await meter.add(id); });`,
});
