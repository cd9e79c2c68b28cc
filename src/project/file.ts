import { Outline } from "../lower/outline.ts";
import { Owners } from "./owners.ts";
import { Variables } from "../lower/variables.ts";
import { MAX_WORK_IN_CALLS, type Limit } from "../lower/limits.ts";
import { findLockUses, type LockUse } from "./lock-uses.ts";
import type { Settings } from "../models/settings.ts";
import { Kinds } from "./kinds.ts";
import { Places } from "./places.ts";
import type { Node, Routine, SourceCode } from "../syntax/nodes.ts";

/** What is known of a file before any flow is followed. */
export class File {
  readonly source: SourceCode;
  readonly settings: Settings;
  readonly outline: Outline;
  readonly variables: Variables;
  readonly owners: Owners;
  readonly places: Places;
  readonly kinds: Kinds;
  /** The functions that a search has given up on, each with the limit that it exceeds. */
  readonly overruns = new Map<Routine, Limit>();
  /** The statements and expressions that all traces have walked in the functions that they call. */
  workInCalls = 0;
  #lockUses: ReadonlyMap<Node, LockUse> | undefined;

  constructor(source: SourceCode, settings: Settings) {
    this.source = source;
    this.settings = settings;
    this.variables = new Variables(source);
    this.outline = new Outline(source, settings);
    this.owners = new Owners(this.outline, this.variables);
    this.places = new Places(this.variables, this.owners);
    this.kinds = new Kinds(this);
  }

  /** No more traces are made once this is true. */
  get isOverworked(): boolean {
    return this.workInCalls > MAX_WORK_IN_CALLS;
  }

  /** The calls that surely take a lock, in source order. */
  get lockUses(): ReadonlyMap<Node, LockUse> {
    return (this.#lockUses ??= findLockUses(this));
  }
}
