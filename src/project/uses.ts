import type { TSESTree } from "@typescript-eslint/utils";
import { importedBy, loadedBy, WHOLE } from "../lower/links.ts";
import { cached, NONE } from "../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  keyName,
  lastName,
  type Node,
  rootOf,
  unwrap,
} from "../syntax/nodes.ts";
import { isMethod, isPrivateMember, methodOf, parametersOf } from "../syntax/routines.ts";
import { isComponentPath, templateOf } from "../syntax/sources.ts";
import { calleeOf, constructorOf } from "./callees.ts";
import type { File } from "./file.ts";
import { hasWordIn } from "./files/importers.ts";
import { definitionOf, importOf } from "./imports.ts";
import { isClass, type Owner } from "./owners.ts";
import {
  CALLED,
  CONSTRUCTED,
  exportNames,
  type Holder,
  importsIn,
  isAssigned,
  isPrivateField,
  LISTED,
  mayBeMethod,
  mayTakeUnseen,
  mayUse,
  type Route,
  selvesIn,
  UNNAMED,
} from "./routes.ts";

/** Beyond these, the search gives up, and the function counts as open to any caller. */
export const MAX_FILES_SEARCHED = 25;
const MAX_VISITS = 2000;
const MAX_ROUTE = 6;

/** Follows a function forwards, through variables, members, results, arguments and exports, to where it is used. */
class Search {
  readonly #file: File;
  readonly #target: FunctionNode;
  readonly #steps: (() => void)[] = [];
  readonly #seen = new Map<unknown, Set<string>>();
  readonly #read = new Set<string>();
  readonly #found: Node[] = [];
  readonly #isWorthReading: (text: string) => boolean;
  #isOpen = false;

  constructor(file: File, target: FunctionNode, isWorthReading: (text: string) => boolean) {
    this.#isWorthReading = isWorthReading;
    this.#file = file;
    this.#target = target;
    this.#steps.push(() => this.#function(target, []));
  }

  *uses(): Iterable<Node | undefined> {
    for (const step of this.#steps) {
      step();
      if (this.#isOpen || this.#steps.length > MAX_VISITS) return yield undefined;
      yield* this.#found.splice(0);
    }
  }

  #later(subject: unknown, route: Route, step: () => void): void {
    const routes = cached(this.#seen, subject, () => new Set<string>());
    if (route.length > MAX_ROUTE) this.#escape(route.slice(1));
    else if (routes.size < routes.add(route.join()).size) this.#steps.push(step);
  }

  #follow(node: Node, route: Route): void {
    this.#later(node, route, () => this.#value(node, route));
  }

  #function(fn: FunctionNode, route: Route): void {
    const holder = consumerOf(fn);
    const isAccessor = holder && "kind" in holder && (holder.kind === "get" || holder.kind === "set");
    if (isAccessor && route[0] !== CALLED) this.#isOpen = true;
    else if (holder?.type === "MethodDefinition" && holder.kind === "constructor")
      this.#declared(holder.parent.parent, [CONSTRUCTED]);
    else this.#declared(fn, isAccessor ? route.slice(1) : route);
  }

  /** A function or a class, which may have a name of its own. */
  #declared(node: FunctionNode | Exclude<Holder, TSESTree.ObjectExpression>, route: Route): void {
    if (node.id) this.#variable(node.id, route);
    if (!node.id || !node.type.endsWith("Declaration")) this.#value(node, route);
    // A decorator hands it to a framework.
    const decorated = methodOf(node) ?? node;
    if ("decorators" in decorated && decorated.decorators?.length) this.#escape(route);
  }

  #variable(id: Node, route: Route): void {
    const binding = this.#file.variables.bindingOf(id);
    if (!binding) return this.#escape(route);
    this.#later(binding, route, () => {
      const file = this.#file.at(id);
      for (const declared of binding.variable.identifiers) this.#exportedAs(file, declared, route);
      if (binding.home.type === "Program") this.#mindTemplate(file, binding.variable.name);
      for (const use of this.#file.variables.referencesTo(id)) this.#follow(use, route);
    });
  }

  #mindTemplate({ module, source, project }: File, name: string): void {
    this.#isOpen ||= isComponentPath(project.neighbours.pathOf(module)) && hasWordIn(templateOf(source.text), name);
  }

  #exportedAs(file: File, node: Node, route: Route): boolean {
    const names = exportNames(file.module).get(node) ?? NONE;
    for (const name of names) this.#export(file, name === WHOLE ? route : [name, ...route], name === WHOLE);
    // A CommonJS module can call its own exports.
    const isCommonJs = /^(AssignmentExpression|Property)$/.test(consumerOf(node)?.type ?? "");
    for (const name of isCommonJs ? names : NONE)
      for (const member of file.outline.members.get(name) ?? NONE)
        if (!importOf(file, rootOf(member)) && !definitionOf(file, rootOf(member)))
          this.#take(member, [name, ...route]);
    return names.length > 0;
  }

  /** `route` starts at the module. */
  #export(file: File, route: Route, isWhole: boolean): void {
    this.#later(file, route, () => {
      const { neighbours } = file.project;
      const importers = neighbours.isPublic(file.module)
        ? undefined
        : neighbours.importersOf(neighbours.pathOf(file.module));
      if (!importers) this.#isOpen = true;
      for (const path of importers ?? []) {
        const text = neighbours.textAt(path);
        if (mayUse(text, route, isWhole) && this.#isWorthReading(text))
          this.#steps.push(() => this.#importer(path, file, route, isWhole));
      }
    });
  }

  #open(path: string): File | undefined {
    const { project } = this.#file;
    const module = this.#read.add(path).size > MAX_FILES_SEARCHED ? undefined : project.neighbours.moduleAt(path);
    this.#isOpen ||= !module?.source.scopeManager;
    return module && project.fileOf(module);
  }

  #importer(path: string, exporter: File, route: Route, isWhole: boolean): void {
    const file = this.#open(path);
    const { neighbours } = exporter.project;
    /** The route from one export, if the function lies behind that. */
    const behind = (name: string | undefined): Route | undefined =>
      name === WHOLE || (isWhole && name === "default") ? route : name === route[0] ? route.slice(1) : undefined;

    for (const node of file ? importsIn(file) : []) {
      if (!file || neighbours.resolve(file.module, loadedBy(node) ?? "") !== neighbours.pathOf(exporter.module))
        continue;
      if (node.type === "ImportDeclaration") {
        for (const specifier of node.specifiers) {
          const name = importedBy(specifier)?.name;
          // The default import of a CommonJS module is the module.
          const rest = behind(name === "default" && !exporter.module.exports.named.has(name) ? WHOLE : name);
          if (rest) this.#variable(specifier.local, rest);
        }
      } else if (node.type === "ExportNamedDeclaration") {
        for (const { local, exported } of node.specifiers) {
          const rest = behind(keyName(local, false));
          if (rest) this.#export(file, [keyName(exported, false) ?? "", ...rest], false);
        }
      } else if (node.type === "ExportAllDeclaration")
        this.#export(file, node.exported ? [keyName(node.exported, false) ?? "", ...route] : route, false);
      else if (node.type === "TSExternalModuleReference") this.#isOpen = true;
      else if (node.type === "ImportExpression" && consumerOf(node)?.type !== "AwaitExpression") this.#isOpen = true;
      else this.#follow(node, route);
    }
  }

  /** `route` starts with the name of the member. */
  #member(holder: Holder, isStatic: boolean, isPrivate: boolean, route: Route): void {
    const { owners, outline } = this.#file.at(holder);
    if (isPrivate) return void outline.members.get(route[0] ?? "")?.forEach((use) => this.#take(use, route));
    this.#later(holder, [isStatic ? "" : CONSTRUCTED, ...route], () => {
      const own = holder.type === "ObjectExpression" || isStatic ? owners.objectOf(holder) : owners.instancesOf(holder);
      for (let owner: Owner | undefined = own; owner; owner = owner.base) {
        const selves = selvesIn(owner.node);
        for (const self of [...(selves.get(route[0]) ?? []), ...(selves.get(undefined) ?? [])])
          if (owners.ofThisAt(self) === owner) this.#follow(self, route);
      }
      if (holder.type === "ObjectExpression") this.#value(holder, route);
      else this.#declared(holder, isStatic ? route : [CONSTRUCTED, ...route]);
    });
  }

  #take(member: Node, route: Route): void {
    if (!isAssigned(member)) this.#follow(member, route.slice(1));
  }

  #store(target: Node, route: Route): void {
    const node = unwrap(target);
    if (node.type === "Identifier") return this.#variable(node, route);
    if (node.type === "AssignmentPattern") return this.#store(node.left, route);
    if (node.type === "ObjectPattern") {
      for (const item of node.properties) {
        if (item.type === "RestElement" || item.computed) this.#escape(route);
        else if (keyName(item.key, false) === route[0]) this.#store(item.value, route.slice(1));
      }
      return;
    }
    const field = node.type === "TSParameterProperty" ? node.parameter : node;
    if (field !== node) this.#store(field, route);
    const name = lastName(field);
    const isOwn = field !== node || (node.type === "MemberExpression" && unwrap(node.object).type === "ThisExpression");
    const owner = isOwn ? this.#file.owners.ofThisAt(node) : undefined;
    if (name === undefined) return this.#escape(route);
    const object = node.type === "MemberExpression" ? unwrap(node.object) : undefined;
    if (
      object?.type === "MemberExpression" &&
      lastName(object) === "prototype" &&
      object.object.type === "Identifier"
    ) {
      for (const member of this.#file.at(node).outline.members.get(name) ?? NONE)
        if (unwrap(member.object).type === "ThisExpression") this.#take(member, [name, ...route]);
      return this.#variable(object.object, [CONSTRUCTED, name, ...route]);
    }
    if (!owner || !isClass(owner.node)) return this.#escape([name, ...route]);
    this.#member(owner.node, !owner.isInstance, isPrivateField(owner, name), [name, ...route]);
  }

  #value(node: Node, route: Route): void {
    const user = consumerOf(node);
    if (!user || this.#exportedAs(this.#file.at(node), node, route)) return;
    switch (user.type) {
      case "VariableDeclarator":
        return this.#store(user.id, route);
      case "AssignmentExpression":
        if (unwrap(user.left) === node) return;
        this.#store(user.left, route);
        return this.#follow(user, route);
      case "MethodDefinition":
      case "PropertyDefinition":
      case "Property": {
        const name = keyName(user.key, user.computed);
        if (name === undefined) return this.#escape(route);
        if (user.type !== "Property")
          return this.#member(user.parent.parent, user.static, isPrivateMember(user), [name, ...route]);
        return user.parent.type === "ObjectExpression"
          ? this.#member(user.parent, false, false, [name, ...route])
          : undefined;
      }
      case "ReturnStatement":
      case "ArrowFunctionExpression": {
        const fn = enclosingRoutine(node);
        return isFunction(fn)
          ? this.#later(fn, [CALLED, ...route], () => this.#function(fn, [CALLED, ...route]))
          : this.#escape(route);
      }
      case "AwaitExpression":
      case "LogicalExpression":
      case "ConditionalExpression":
        return "test" in user && unwrap(user.test) === node ? undefined : this.#follow(user, route);
      case "ExpressionStatement":
      case "IfStatement":
      case "UnaryExpression":
      case "BinaryExpression":
      case "TSTypeQuery":
      case "TSQualifiedName":
      case "TSClassImplements":
      case "TSTypeReference":
        return;
      default:
        return route.length === 0 ? this.#use(node, user) : this.#container(node, user, route);
    }
  }

  /** The function itself. */
  #use(node: Node, user: Node): void {
    const bound = user.type === "MemberExpression" && lastName(user) === "bind" ? callOf(user) : undefined;
    if (bound) this.#follow(bound, []);
    else if (user.type === "ArrayExpression") this.#follow(user, [LISTED]);
    else this.#found.push(node);
  }

  /** Something that the function can be reached from. */
  #container(node: Node, user: Node, route: Route): void {
    const [first, ...rest] = route;
    if (user.type === "MemberExpression") {
      const name = lastName(user);
      if (name === first) this.#take(user, route);
      else if (name === undefined) this.#isOpen ||= !isAssigned(user);
      else if (name === "prototype") this.#prototype(user, route);
      else if (name === "then" || first === LISTED || (first === CALLED && /^(call|apply|bind)$/.test(name)))
        this.#escape(route);
    } else if (first === LISTED && user.type === "ForOfStatement" && user.left.type === "VariableDeclaration")
      this.#store(user.left.declarations[0].id, rest);
    else if (isClass(user)) {
      const isStatic = first !== CONSTRUCTED;
      if (rest.length === 0 && !isStatic) this.#isOpen = true;
      else this.#member(user, isStatic, false, isStatic ? route : rest);
    } else if (!isCall(user)) this.#escape(route);
    else if (unwrap(user.callee) !== node) this.#argument(user, argumentsOf(user).indexOf(node), route);
    else if (first === CONSTRUCTED && rest.length === 0) this.#found.push(node);
    else if (first === (user.type === "NewExpression" ? CONSTRUCTED : CALLED)) this.#follow(user, rest);
  }

  /** Giving a prototype a method hands nothing over. */
  #prototype(node: Node, route: Route): void {
    const member = consumerOf(node);
    if (member?.type !== "MemberExpression" || !isAssigned(member)) this.#escape(route);
  }

  #argument(call: CallNode, index: number, route: Route): void {
    // `this.run.bind(this)` passes the object to nobody.
    if (index === 0 && /^(bind|call|apply)$/.test(lastName(call.callee) ?? "")) return;
    const callee = call.type === "NewExpression" ? constructorOf(this.#file, call) : calleeOf(this.#file, call);
    const parameter = callee && parametersOf(callee)[index];
    if (parameter) this.#store(parameter, route);
    else this.#escape(route);
  }

  /**
   * The value goes where it cannot be followed. An object's methods are then still called by their name, as long as
   * the object stays within the repository. A function or a literal may be called by whoever gets it.
   */
  #escape(route: Route): void {
    const named = route.slice(route.findIndex((part) => !UNNAMED.has(part)) >>> 0);
    const { neighbours } = this.#file.project;
    if (named.length === 0 || !isMethod(this.#target) || neighbours.hasOutsideUsers(this.#file.at(this.#target).module))
      this.#isOpen = true;
    else this.#later("by name", named, () => this.#byName(named));
  }

  #byName(route: Route): void {
    const [name = ""] = route;
    const paths = this.#file.project.neighbours.filesWithWord(name, MAX_FILES_SEARCHED);
    this.#isOpen ||= !paths;
    for (const path of paths ?? []) {
      this.#steps.push(() => {
        const file = this.#open(path);
        if (!file) return;
        this.#mindTemplate(file, name);
        this.#isOpen ||= mayTakeUnseen(file, name);
        for (const member of file.outline.members.get(name) ?? [])
          if (route.length > 1 || mayBeMethod(this.#file, member, this.#target)) this.#take(member, route);
      });
    }
  }
}

/**
 * The expressions, anywhere in the project, by which a function is called or handed over. They are found one at a time,
 * the nearest first. `undefined` ends the list if there may be others that cannot be seen. A caller that needs only some uses can
 * leave out importers by their text.
 */
export function usesOf(
  file: File,
  fn: FunctionNode,
  isWorthReading: (text: string) => boolean = () => true,
): Iterable<Node | undefined> {
  return new Search(file.project.whole.linted, fn, isWorthReading).uses();
}
