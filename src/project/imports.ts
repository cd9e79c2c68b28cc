import type { File } from "./file.ts";
import { lastName, unwrap, type Node } from "../syntax/nodes.ts";

/** An export of another module. `name` is `default` for the default export, and for the module itself. */
export interface Import {
  readonly module: string;
  readonly name: string;
}

const MAX_ALIAS_CHAIN = 5;

/** The export that an expression names, whatever this file calls it. */
export function importOf(file: File, expression: Node, hops = MAX_ALIAS_CHAIN): Import | undefined {
  const node = unwrap(expression);
  const exportOf = (holder: Node | null, name: string | undefined): Import | undefined => {
    const from = holder && hops > 0 ? importOf(file, holder, hops - 1) : undefined;
    // `fs.promises` is a module of its own.
    if (from?.module === "fs" && from.name === "promises" && name !== undefined) return { module: "fs/promises", name };
    return from?.name === "default" && name !== undefined ? { module: from.module, name } : undefined;
  };
  if (node.type === "MemberExpression") return exportOf(node.object, lastName(node));
  if (node.type === "TSQualifiedName") return exportOf(node.left, node.right.name);
  if (node.type === "AwaitExpression") return exportOf(node.argument, "default");
  if (node.type === "ImportExpression") return moduleNamed(node.source);
  if (node.type === "TSExternalModuleReference") return moduleNamed(node.expression);
  if (node.type === "CallExpression") {
    const name = lastName(node.callee) ?? "";
    if (name === "require") return moduleNamed(node.arguments[0]);
    // What compilers wrap a `require` in.
    return /^_+(import(Default|Star)|interop|toESM)/.test(name)
      ? exportOf(node.arguments[0] ?? null, "default")
      : undefined;
  }

  const binding = file.variables.bindingOf(node);
  const holder = binding && !binding.reassigned ? binding.variable.identifiers[0]?.parent : undefined;
  switch (holder?.type) {
    case "ImportSpecifier":
      return moduleNamed((holder.parent as { source?: Node }).source, lastName(holder.imported));
    case "ImportDefaultSpecifier":
    case "ImportNamespaceSpecifier":
      return moduleNamed(holder.parent.source);
    case "TSImportEqualsDeclaration":
      return exportOf(holder.moduleReference, "default");
    case "VariableDeclarator":
      return holder.init && hops > 0 ? importOf(file, holder.init, hops - 1) : undefined;
    case "Property": {
      const declarator = holder.parent.parent;
      return declarator.type === "VariableDeclarator" ? exportOf(declarator.init, lastName(holder.key)) : undefined;
    }
    default:
      return undefined;
  }
}

function moduleNamed(path: Node | undefined, name = "default"): Import | undefined {
  return path?.type === "Literal" ? { module: String(path.value).replace(/^node:/, ""), name } : undefined;
}

/** Whether an import is from this package's runtime, under its own path or the one in the settings. */
export function isRuntimeImport({ settings }: File, { module }: Import): boolean {
  return module === settings.runtimeModule || module === "eslint-plugin-shared-state/runtime";
}
