import type { TSESTree } from "@typescript-eslint/utils";
import type { File } from "../project/file.ts";
import {
  callOf,
  consumerOf,
  enclosingRoutine,
  type FunctionNode,
  isReturned,
  isWaitedFor,
  nameOfRoutine,
  type Node,
  rootOf,
  type Routine,
  unwrap,
  withWrappers,
} from "../syntax/nodes.ts";
import { methodOf } from "../syntax/routines.ts";

/** The class that declares a method. */
function classOf(routine: Routine, isStatic: boolean): TSESTree.ClassDeclaration | undefined {
  const method = methodOf(routine);
  const declaration = method?.static === isStatic ? method.parent.parent : undefined;
  return declaration?.type === "ClassDeclaration" ? declaration : undefined;
}

/** That of a class, or a function with a capital name that sets fields of `this`. */
export function isConstructor({ outline }: File, routine: Routine): boolean {
  const name = nameOfRoutine(routine) ?? "";
  if (name === "constructor") return true;
  const isOld =
    /^[A-Z]/.test(name) &&
    routine.type !== "ArrowFunctionExpression" &&
    /^(Program|Svelte|Export|Block|Variable)/.test(consumerOf(routine)?.type ?? "");
  return isOld && outline.summaryOf(routine).writes.some(([, target]) => rootOf(target).type === "ThisExpression");
}

function mentionsOf(file: File, id: Node): Node[] {
  return (
    file.variables
      .bindingOf(id)
      ?.variable.references.flatMap((use) =>
        use.isRead() && use.identifier.parent.type !== "TSTypeReference" ? [use.identifier] : [],
      ) ?? []
  );
}

function isTested(node: Node): boolean {
  const consumer = consumerOf(node);
  if (consumer?.type === "UnaryExpression") return true;
  return consumer !== undefined && "test" in consumer && consumer.test === withWrappers(node);
}

/** Whether an object goes into a variable that only its own function uses, and only for its members. */
function staysLocal(file: File, made: Node): boolean {
  const consumer = consumerOf(made);
  if (consumer?.type === "ConditionalExpression" || consumer?.type === "AwaitExpression")
    return staysLocal(file, consumer);
  if (consumer?.type !== "VariableDeclarator") return false;
  const home = enclosingRoutine(consumer);
  const staysHome = (mention: Node): boolean =>
    (consumerOf(mention)?.type === "MemberExpression" || isTested(mention)) && enclosingRoutine(mention) === home;
  return home.type !== "Program" && mentionsOf(file, consumer.id).every(staysHome);
}

/** A method of a class that stays in this file, and whose every instance stays in the function that makes it. */
export function isOfLocalObjects(file: File, fn: FunctionNode): boolean {
  const declaration = classOf(fn, false);
  if (!declaration?.id || declaration.superClass || declaration.parent.type.startsWith("Export")) return false;
  const makesLocalObject = (mention: Node): boolean => {
    const member = consumerOf(mention);
    const made = callOf(member?.type === "MemberExpression" ? member : mention);
    if (!made) return false;
    // What a static factory returns is judged where the factory is called.
    return staysLocal(file, made) || (isReturned(made) && classOf(enclosingRoutine(made), true) === declaration);
  };
  const mentions = mentionsOf(file, declaration.id);
  return mentions.length > 0 && mentions.every(makesLocalObject);
}

/** `const log = new Log(); await log.replay()` in a static method: the object is not handed out before that ends. */
export function isStepOfFactory(file: File, use: Node, method: Routine): boolean {
  const call = callOf(use);
  if (!call || !isWaitedFor(call) || use.type !== "MemberExpression") return false;
  const factory = enclosingRoutine(call);
  const object = file.variables.bindingOf(unwrap(use.object));
  const declaration = classOf(method, false);
  return (
    declaration !== undefined &&
    classOf(factory, true) === declaration &&
    object?.home === factory &&
    object.initial !== undefined &&
    unwrap(object.initial).type === "NewExpression"
  );
}
