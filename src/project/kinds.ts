import type { ParserServicesWithTypeInformation } from "@typescript-eslint/utils";
import { TYPES } from "../models/libraries.ts";
import type { CollectionKind } from "../models/vocabulary.ts";
import { lastName, unwrap, type Node, type SourceCode } from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { importOf } from "./imports.ts";
import { apiOf } from "./makers.ts";
import type { Place } from "./place.ts";

/** Tells maps, sets and arrays from other objects: by their declaration, or else by the type checker if there is one. */
export class Kinds {
  readonly #file: File;
  readonly #types: ParserServicesWithTypeInformation | undefined;
  readonly #known = new Map<Place, CollectionKind | undefined>();

  constructor(file: File) {
    this.#file = file;
    const services = (file.source as Partial<SourceCode>).parserServices;
    this.#types = services?.program ? (services as ParserServicesWithTypeInformation) : undefined;
  }

  /** `expression` names the place, for the type checker. */
  of(place: Place, expression?: Node): CollectionKind | undefined {
    const { family } = place;
    if (!this.#known.has(family)) this.#known.set(family, this.#declared(family));
    return this.#known.get(family) ?? (expression && this.#checked(expression));
  }

  /** The type of an expression as the checker writes it, if there is a checker. */
  typeTextOf(expression: Node): string | undefined {
    const type = this.#typeOf(expression);
    return type && this.#types?.program.getTypeChecker().typeToString(type);
  }

  /** The checker knows only the nodes of the linted file. */
  #typeOf(expression: Node): ReturnType<ParserServicesWithTypeInformation["getTypeAtLocation"]> | undefined {
    return this.#types && this.#file.holds(expression) ? this.#types.getTypeAtLocation(expression) : undefined;
  }

  #named(name: string | undefined): CollectionKind | undefined {
    return name === undefined
      ? undefined
      : (this.#file.settings.collections.get(name) ?? TYPES.get(name)?.api.collection);
  }

  #ofClass(name: Node): CollectionKind | undefined {
    const kind = this.#named(lastName(name));
    const from = kind ? undefined : importOf(this.#file, name);
    const given = from && apiOf(this.#file, name)?.gives;
    return kind ?? (typeof given === "object" ? given.collection : this.#named(from?.name));
  }

  #declared(place: Place): CollectionKind | undefined {
    const { type, values } = this.#file.places.declarationOf(place);
    for (const node of type ? [type, ...values] : values) {
      const kind = this.#ofSyntax(unwrap(node));
      if (kind) return kind;
    }
    const owner = this.#file.places.ownerOf(place);
    const base = owner?.isInstance && "superClass" in owner.node ? owner.node.superClass : undefined;
    return base ? this.#ofClass(base) : undefined;
  }

  #ofSyntax(node: Node): CollectionKind | undefined {
    switch (node.type) {
      case "ArrayExpression":
      case "TSArrayType":
        return "array";
      case "NewExpression":
        return this.#ofClass(node.callee);
      case "TSTypeReference":
        return this.#ofClass(node.typeName);
      case "TSTypeOperator":
        return node.typeAnnotation && this.#ofSyntax(node.typeAnnotation);
      case "TSUnionType":
        return node.types.map((type) => this.#ofSyntax(type)).find(Boolean);
      case "LogicalExpression":
        return this.#ofSyntax(unwrap(node.right));
      default:
        return undefined;
    }
  }

  #checked(expression: Node): CollectionKind | undefined {
    const own = this.#typeOf(expression);
    const pending = own ? [own.getNonNullableType()] : [];
    for (const type of pending) {
      const symbol = type.getSymbol();
      const kind = this.#named(symbol?.getName());
      if (kind) return kind;
      const declared = symbol && this.#types?.program.getTypeChecker().getDeclaredTypeOfSymbol(symbol);
      pending.push(...(declared?.getBaseTypes() ?? []).filter((base) => !pending.includes(base)));
    }
    return undefined;
  }
}
