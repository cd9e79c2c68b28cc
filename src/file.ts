import { Outline } from "./calls/outline.ts";
import { Owners } from "./calls/owners.ts";
import { Variables } from "./calls/variables.ts";
import type { Settings } from "./settings.ts";
import { Kinds } from "./state/kinds.ts";
import { Places } from "./state/places.ts";
import type { SourceCode } from "./syntax/nodes.ts";

/** What is known of a file before any flow is followed. */
export interface File {
  readonly source: SourceCode;
  readonly settings: Settings;
  readonly outline: Outline;
  readonly variables: Variables;
  readonly owners: Owners;
  readonly places: Places;
  readonly kinds: Kinds;
}

export function indexFile(source: SourceCode, settings: Settings): File {
  const variables = new Variables(source);
  const outline = new Outline(source, settings);
  const owners = new Owners(outline, variables);
  const places = new Places(variables, owners);
  return { source, settings, outline, variables, owners, places, kinds: new Kinds(source, places, settings) };
}
