// What a write does to the columns of a row that was loaded before.

import { isMutatingMethod } from "../../models/collections.ts";
import { isArithmeticMethod, isMergeName } from "../../models/conventions.ts";
import { ClauseReader, emptyClause } from "../../project/queries/clauses.ts";
import type { Query } from "../../project/queries/query.ts";
import { canReach } from "../../syntax/branches.ts";
import {
  argumentsOf,
  contains,
  isCall,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { type Loaded, Rows, type Use } from "./rows.ts";

export interface Change {
  readonly column: string;
  /** What is stored, if one expression says so. */
  readonly value: Node | undefined;
  /**
   * `builds`: the new value is the old one with something added or taken away. `patches`: it is the old object with
   * fixed keys replaced, which a second call replaces too. `derives`: it rests on the old one in another way.
   * `computed`: the database works it out. `sets`: it owes the old one nothing.
   */
  readonly how: "builds" | "patches" | "derives" | "computed" | "sets";
  /** It adds an element to a list. */
  readonly appends?: boolean;
  /** It lays the keys of another object over those of the old one, as a form for settings does. */
  readonly merges?: boolean;
}

const ARITHMETIC = /^[-+*/|&]=?$/;

/** `{ ...old, theme }`, but not `{ ...old, [key]: value }` or `{ ...old, ...patch }`. */
function replacesFixedKeys(spread: Node): boolean {
  const object = spread.parent;
  return (
    object?.type === "ObjectExpression" &&
    object.properties.every(
      (each) =>
        each === spread ||
        (each.type === "Property" ? !each.computed : /^(Logical|Conditional)/.test(unwrap(each.argument).type)),
    )
  );
}

function howOf({ route, node }: Use): Change["how"] {
  let inner = node;
  let how: Change["how"] = "derives";
  for (const outer of route) {
    const decides =
      outer.type === "ConditionalExpression"
        ? outer.test === inner
        : outer.type === "BinaryExpression" && !ARITHMETIC.test(outer.operator);
    if (decides) return "derives";
    const builds =
      /^(SpreadElement|UpdateExpression|BinaryExpression)$/.test(outer.type) ||
      (outer.type === "TemplateLiteral" && outer.quasis[0]?.value.raw === "") ||
      (outer.type === "AssignmentExpression" && ARITHMETIC.test(outer.operator)) ||
      (isCall(outer) && (isArithmeticMethod(lastName(outer.callee)) || isMergeName(lastName(outer.callee))));
    if (builds && how !== "builds")
      how = outer.type === "SpreadElement" && replacesFixedKeys(outer) ? "patches" : "builds";
    inner = outer;
  }
  return how;
}

function changeTo(rows: Rows, read: Query, column: string, value: Node | undefined): Change {
  const hows = (value ? rows.usesIn(value) : []).filter((use) => use.read === read && use.column === column).map(howOf);
  return {
    column,
    value,
    how: (["builds", "patches", "derives"] as const).find((how) => hows.includes(how)) ?? "sets",
  };
}

function changesBy(rows: Rows, read: Query, act: Node): Change[] {
  const ofRead = (node: Node | undefined): Loaded | undefined =>
    node && rows.loadedBy(node).find((each) => each.read === read);
  if (act.type === "AssignmentExpression" || act.type === "UpdateExpression") {
    const target = unwrap(act.type === "UpdateExpression" ? act.argument : act.left);
    const { column, is } = (target.type === "MemberExpression" && ofRead(target)) || {};
    if (!column) return [];
    if (act.type === "UpdateExpression" || ARITHMETIC.test(act.operator))
      return [{ column, value: undefined, how: "builds" }];
    const change = changeTo(rows, read, column, unwrap(act.right));
    // An array that is filtered is one that the library tracks.
    const isTracked = read.language.tracksArrays && /\.(filter|concat|map|slice)\(|^\[/.test(textOf(act.right));
    if (isTracked) return [];
    return [
      is === "within column" && change.how === "sets" && !read.language.tracksArrays
        ? {
            column,
            value: undefined,
            how: target.type === "MemberExpression" && target.computed ? "builds" : "patches",
          }
        : change,
    ];
  }
  if (act.type !== "CallExpression") return [];
  const name = lastName(act.callee) ?? "";
  const [target, ...args] = name === "assign" ? argumentsOf(act) : [receiverOf(act), ...argumentsOf(act)];
  const { column, is } = ofRead(target) ?? {};
  if (column && isMutatingMethod(name))
    return [
      {
        column,
        value: undefined,
        how: read.language.tracksArrays ? "computed" : "builds",
        merges: name === "assign",
        appends: is === "column" && /^(push|unshift)$/.test(name),
      },
    ];
  if (is !== "row" || !args[0] || (name !== "set" && name !== "assign")) return [];
  const data = emptyClause();
  new ClauseReader(rows.file, read.language).data(data, args[0], args[1]);
  return data.columns.map((each) => changeTo(rows, read, each.name, each.value));
}

/** The code from a read to a write, in source order. */
export function nodesBetween({ site: from }: Query, { site: to }: Query): Node[] {
  let holder: Node = from;
  while (holder.parent && !contains(holder, to)) holder = holder.parent;
  const isBetween = ({ range }: Node): boolean => range[1] > from.range[0] && range[0] < to.range[1];
  return descendants(holder, isBetween).filter(({ range }) => range[0] >= from.range[1] && range[1] <= to.range[0]);
}

/** Whether a list only loses members or is kept free of doubles, or an object is merged, so that a repeated call stores the same again. */
export function isRepeatable(rows: Rows, read: Query, { column, value }: Change): boolean {
  const uses = (value ? rows.usesIn(value) : []).filter((use) => use.read === read && use.column === column);
  const sifts = (node: Node): boolean => isCall(node) && /^(filter|Set)$/.test(lastName(node.callee) ?? "");
  const merges = ({ type, parent }: Node): boolean =>
    type === "SpreadElement" &&
    parent?.type === "ObjectExpression" &&
    parent.properties.every((each) => each.type === "SpreadElement" || !each.computed);
  const grows = ({ type }: Node): boolean => type === "BinaryExpression" || type === "ArrayExpression";
  const building = uses.filter((use) => howOf(use) === "builds");
  return (
    building.length > 0 &&
    building.every(
      (use) => use.route.some(sifts) || (use.is !== "row" && use.route.some(merges) && !use.route.some(grows)),
    )
  );
}

export function changesOf(rows: Rows, read: Query, write: Query): Change[] {
  const inMemory = nodesBetween(read, write).flatMap((act) => {
    const changes = changesBy(rows, read, act);
    return changes.length > 0 && canReach(act, write.site) ? changes : [];
  });
  const data = write.action === "save" && write.row ? emptyClause() : write.data;
  if (data !== write.data && write.row) new ClauseReader(rows.file, read.language).data(data, write.row);
  const storesRow = data.unknown.some((node) =>
    rows.loadedBy(node).some((each) => each.read === read && each.is === "row"),
  );
  const stated = data.columns.flatMap(({ name, value, isPlain }): Change[] => {
    if (storesRow && inMemory.some(({ column }) => column === name)) return [];
    if (read.language.nestedWrites?.some((key) => propertyOf(value, key))) return [];
    if (!isPlain) return [{ column: name, value, how: "computed" }];
    const change = changeTo(rows, read, name, value);
    const inPlace = inMemory
      .filter(({ column }) => column === name)
      .map(({ how }) => (how === "computed" ? "builds" : how));
    const how = (["builds", "patches"] as const).find((each) => inPlace.includes(each));
    const merges = inMemory.every((each) => each.column !== name || each.merges);
    return [how && (change.how === "derives" || change.how === "patches") ? { ...change, how, merges } : change];
  });
  // Only `save` knows what was done to an array.
  const stored = inMemory.map((each): Change =>
    each.how === "computed" && write.action !== "save" ? { ...each, how: "builds" } : each,
  );
  return storesRow ? [...stated, ...stored] : stated;
}
