// Dialogs and forms that the user has to open again for each run.
import {
  isClosingCallbackName,
  isConfirmingName,
  isDialogName,
  isDialogProp,
  isFormFlagName,
  isOverlayName,
} from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import {
  type CallNode,
  consumerOf,
  isCall,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import {
  attributeAround,
  bindsBothWays,
  type Control,
  controlsOf,
  elementsAround,
  nameInMarkup,
  nameOfAttribute,
  nameOfElement,
} from "./controls.ts";
import { Run, type Wait } from "./run.ts";
import { sourcesOf } from "./sources.ts";
import { isProp } from "./state.ts";
import { tagsOf } from "./template.ts";

/** While a dialog waits for the user, the page behind it takes no clicks. */
export function asksUser(work: Node): boolean {
  if (!isCall(work)) return false;
  const isNamed = (call: CallNode): boolean =>
    [call.callee, receiverOf(call)].some((part) => part && isDialogName(lastName(part)));
  // `new Promise((resolve) => openModal({ onClose: resolve }))`
  return work.type === "NewExpression" ? descendants(work).filter(isCall).some(isNamed) : isNamed(work);
}

export function dialogsAround({ element }: Control): Control["element"][] {
  return elementsAround(element).filter((each) => isOverlayName(nameOfElement(each)));
}

/** Whether a control is the dialog itself, which calls it when the user confirms. */
export function isConfirmation({ event, element }: Control): boolean {
  return isDialogName(event) || isDialogName(nameOfElement(element));
}

/** `openDialog({ onFinished() {…} })` runs once for each time that the user goes through the dialog. */
export function endsDialog(fn: Node): boolean {
  const holder = consumerOf(fn);
  const call = holder?.type === "Property" && isClosingCallbackName(lastName(holder.key)) && consumerOf(holder.parent);
  return call ? asksUser(call) : false;
}

/** Whether the user has to pass a dialog for each run, which mostly takes longer than the last one's request. */
export function isBehindDialog({ file, code, calls }: Run): boolean {
  const controls = controlsOf(file, code);
  const holder = consumerOf(code);
  const key = holder?.type === "Property" ? lastName(holder.key)?.toLowerCase() : undefined;
  return (
    (controls.length > 0 && controls.every(isConfirmation)) ||
    isDialogProp(key) ||
    key === "onconfirm" ||
    endsDialog(code) ||
    [holder, ...calls.keys()].some((call) => isCall(call) && isConfirmingName(lastName(call.callee)))
  );
}

/** Whether a value says if a dialog is open: it is handed to one for that, or shows one. */
export function isOpenFlag(file: File, reference: Node): boolean {
  const name = nameInMarkup(reference) ?? "";
  const opens = (key: string): boolean => isDialogProp(key) || bindsBothWays(key) || Boolean(viewRoleOf(key).hides);
  const isInMarkup = tagsOf(file).some(
    (tag) => isOverlayName(tag.name) && tag.attributes.some((each) => opens(each.name) && each.words.includes(name)),
  );
  const isInCode = file.variables.referencesTo(reference).some((use) => {
    const [attribute, user] = [attributeAround(use), consumerOf(use)];
    const shown = user?.type === "LogicalExpression" ? unwrap(user.right) : undefined;
    const element = attribute && opens(nameOfAttribute(attribute)) ? attribute.parent.parent : shown;
    return element?.type === "JSXElement" && isOverlayName(nameOfElement(element));
  });
  return isInMarkup || isInCode;
}

/** Whether a request is made for a dialog as that opens, so that the next needs it closed and opened again. */
export function isForDialog(run: Run, { before }: Wait): boolean {
  const opened = run.stores.filter(({ waits, value }) => waits.length === 0 && literalOf(value) === true);
  // Where the flag is a prop, this is the dialog, and its own state changes while it is open.
  const asked = before.tests
    .flatMap(({ node }) => sourcesOf(run, node).reads)
    .filter(({ node }) => !isProp(run.file, node));
  return [...opened.map(({ name }) => name), ...asked.map(({ node }) => node)].some((flag) =>
    isOpenFlag(run.file, flag),
  );
}

/** Whether a run ends by closing the form that it was started from, which was open all along. */
export function closesItsForm({ stores }: Run): boolean {
  return stores.some(
    ({ waits, value, state, name, hasFailed }) =>
      waits.length > 0 &&
      !hasFailed &&
      (literalOf(value) === false || literalOf(value) === null) &&
      isFormFlagName(lastName(name)) &&
      !stores.some((other) => other.waits.length === 0 && other.state?.path === state?.path),
  );
}
