import { cached } from "../syntax/lookups.ts";
import type { Routine } from "../syntax/nodes.ts";
import { registerSource, type Source } from "../syntax/sources.ts";
import { exportsOf, type Exports } from "./links.ts";
import { lowerRoutine } from "./lower-statements.ts";
import type { Body } from "./operations.ts";
import { Outline } from "./outline.ts";
import { variablesOf, type Variables } from "./variables.ts";

const modules = new WeakMap<Source, Module>();

/** All that one file's own text shows. It depends on no other file , so it is kept between lints. */
export class Module {
  readonly source: Source;
  readonly variables: Variables;
  readonly #bodies = new Map<Routine, Body>();
  readonly #outlines = new Map<boolean, Outline>();
  #exports: Exports | undefined;

  private constructor(source: Source) {
    registerSource(source);
    this.source = source;
    this.variables = variablesOf(source);
  }

  static of(source: Source): Module {
    let module = modules.get(source);
    if (!module) modules.set(source, (module = new Module(source)));
    return module;
  }

  /** An awaited `set` goes to a remote store, and counts as a write only if the team has collections of its own. */
  outline(countsAwaited: boolean): Outline {
    return cached(this.#outlines, countsAwaited, () => new Outline(this.source, countsAwaited));
  }

  get exports(): Exports {
    return (this.#exports ??= exportsOf(this.source));
  }

  /** A function as plain operations. It is lowered once, when a trace first runs it. */
  bodyOf(routine: Routine): Body {
    let body = this.#bodies.get(routine);
    if (!body) this.#bodies.set(routine, (body = lowerRoutine(this.variables, routine)));
    return body;
  }
}
