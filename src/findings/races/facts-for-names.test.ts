// No name in these programs says what it stands for. Each has a twin that lacks the one fact which does.
import { describe, expect, test } from "vitest";
import { expectedIn, findingsIn } from "../testing/findings.ts";

const inClass = (members) => `export class A {\n${members}\n}`;

const pool = (kind, more = "") =>
  inClass(`a = false; b = [];
    c() {
      if (this.a) return;
      const d = new Connection();
      d.open((e) => {
        if (e) throw e;
        this.b.push(d); // ${kind}
      });
    }
    f() { this.a = true; this.b = []; }
    ${more}`);

const refill = (kind, parameter) =>
  inClass(`a = [];
    async b(${parameter}) {
      this.a = [];
      for (const c of await list()) this.a.push(c); // ${kind}
    }
    d(e) { return this.a.find((f) => f.id === e); }`);

const revision = (mark, more) =>
  inClass(`a(text) { this.b += text; this.c++; }
    async d() {
      await write(this.b);
      this.e = this.c; ${mark}
    }
    ${more}`);

const dirty = (mark, edit) =>
  inClass(`a(text) { ${edit} this.c = true; }
    async d() {
      await write(this.b);
      this.c = false; ${mark}
    }`);

const list = (mark, removal) =>
  inClass(`a = [];
    b(event) {
      for (const c of this.a) c.update(event); ${mark}
    }
    ${removal}`);

const programs = {
  "a flag that ends an object": {
    "is only ever raised": pool("undoesSibling"),
    "is not lowered again": pool("undoesSibling?", "g() { this.a = false; }"),
  },
  "a reload": {
    "takes nothing, and empties what others look into": refill("emptyWhileRefilled", ""),
    "is not told what to load": refill("emptyWhileRefilled?", "g"),
  },
  "a saved revision": {
    "is compared with the current one": revision("// markedTooNew", "get f() { return this.e === this.c; }"),
    "is no mere copy": revision("", ""),
  },
  "a dirty flag": {
    "is raised with an edit of what is saved": dirty("// dirtyFlagCleared", "this.b = text;"),
    "is not raised with other edits": dirty("", "this.e = text;"),
  },
  "a list of listeners": {
    "hands out a function that removes one": list(
      "// changedByListener",
      "d(c) { this.a.push(c); return () => { this.a.splice(this.a.indexOf(c), 1); }; }",
    ),
    "is not any list with a remover": list("// changedByListener?", "d(c) { this.a.splice(this.a.indexOf(c), 1); }"),
    "is not shifted by a splice that replaces": list("", "d(c) { this.a.splice(this.a.indexOf(c), 1, c); }"),
  },
};

describe.each(Object.entries(programs))("%s", (_, cases) => {
  test.each(Object.entries(cases))("%s", (_, code) => {
    expect(findingsIn(code)).toEqual(expectedIn(code));
  });
});
