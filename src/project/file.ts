import { findLeads, type Leads, NO_LEADS } from "../lower/leads.ts";
import { type Limit, MAX_WORK_IN_CALLS } from "../lower/limits.ts";
import type { Module } from "../lower/module.ts";
import type { Outline } from "../lower/outline.ts";
import type { Variables } from "../lower/variables.ts";
import type { Settings } from "../models/settings.ts";
import type { Node, Routine, SourceCode } from "../syntax/nodes.ts";
import { isIn, type Source } from "../syntax/sources.ts";
import type { Kinds } from "./kinds.ts";
import { findLockUses, type LockUse } from "./lock-uses.ts";
import type { Owners } from "./owners.ts";
import type { Places } from "./places.ts";
import type { Project } from "./project.ts";

/** A module as a part of its project. */
export class File<S extends Source = Source> {
  readonly project: Project;
  readonly module: Module;
  readonly source: S;
  readonly settings: Settings;
  readonly variables: Variables;
  /** The functions that a search has given up on, each with the limit that it exceeds. */
  readonly overruns = new Map<Routine, Limit>();
  /** The operations that the traces of this file have run in the functions that they call. */
  workInCalls = 0;
  #outline: Outline | undefined;

  #lockUses: ReadonlyMap<Node, LockUse> | undefined;

  constructor(project: Project, module: Module) {
    this.project = project;
    this.module = module;
    this.source = module.source as S;
    this.settings = project.settings;
    this.variables = module.variables;
  }

  get outline(): Outline {
    return (this.#outline ??= this.module.outline(this.settings.collections.size > 0));
  }

  get leads(): Leads {
    return this.project.neighbours.exist ? findLeads(this.outline, this.module) : NO_LEADS;
  }

  get owners(): Owners {
    return this.project.owners;
  }

  get places(): Places {
    return this.project.places;
  }

  get kinds(): Kinds {
    return this.project.kinds;
  }

  /** No more traces are made once this is true. */
  get isOverworked(): boolean {
    return this.workInCalls > MAX_WORK_IN_CALLS;
  }

  /** The calls that surely take a lock, in source order. */
  get lockUses(): ReadonlyMap<Node, LockUse> {
    return (this.#lockUses ??= findLockUses(this));
  }

  holds(node: Node): boolean {
    return isIn(this.source, node);
  }

  /** The file that a node stands in. */
  at(node: Node): File {
    return this.holds(node) ? this : this.project.fileAt(node);
  }
}

/** The file that ESLint has parsed, which also has tokens and comments. */
export type LintedFile = File<SourceCode>;
