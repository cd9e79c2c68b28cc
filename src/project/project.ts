import { Module } from "../lower/module.ts";
import type { Binding } from "../lower/variables.ts";
import type { Settings } from "../models/settings.ts";
import { cached } from "../syntax/lookups.ts";
import type { Node } from "../syntax/nodes.ts";
import { isIn, type Source, sourceOf } from "../syntax/sources.ts";
import { File } from "./file.ts";
import type { Origin } from "./imports.ts";
import { Kinds } from "./kinds.ts";
import type { Maker } from "./makers.ts";
import type { Neighbours } from "./neighbours.ts";
import { MAX_FOLLOWED_SIZE } from "./neighbours.ts";
import { Owners } from "./owners.ts";
import { Places } from "./places.ts";

/** The modules of a project, linked for one lint. Nothing here outlives that lint, so no result depends on another one. */
export class Project {
  readonly settings: Settings;
  readonly neighbours: Neighbours;
  readonly linted: File;
  readonly owners: Owners;
  readonly places: Places;
  readonly kinds: Kinds;
  readonly origins = new Map<Binding, Origin | undefined>();
  readonly makers = new Map<Node, Maker>();
  readonly #files = new Map<Source, File>();
  readonly followsAll: boolean;
  #whole: Project | undefined;

  constructor(linted: Module, neighbours: Neighbours, settings: Settings, followsAll = false) {
    this.settings = settings;
    this.neighbours = neighbours;
    this.followsAll = followsAll;
    this.linted = this.fileOf(linted);
    this.owners = new Owners(this.linted);
    this.places = new Places(this.linted);
    this.kinds = new Kinds(this.linted);
  }

  /** The same project with every import followed, for the few questions that decide a report. */
  get whole(): Project {
    return (this.#whole ??= this.followsAll
      ? this
      : new Project(this.linted.module, this.neighbours, this.settings, true));
  }

  fileOf(module: Module): File {
    return cached(this.#files, module.source, () => new File(this, module));
  }

  fileAt(node: Node): File {
    return isIn(this.linted.source, node) ? this.linted : this.fileOf(Module.of(sourceOf(node)));
  }

  /** The file of the project that an import names. */
  load(importer: File, specifier: string): File | undefined {
    const path = this.neighbours.resolve(importer.module, specifier);
    const isSmall = path !== undefined && this.neighbours.textAt(path).length <= MAX_FOLLOWED_SIZE;
    const module = isSmall ? this.neighbours.moduleAt(path) : undefined;
    return module && this.fileOf(module);
  }
}
