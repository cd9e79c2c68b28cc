import type { File } from "../../project/file.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { contains, keyName, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { escaped } from "../../syntax/words.ts";
import { entryNameOf, openFiles, pathsWithWord } from "./project-view.ts";

/** A name that stands in more files than this is a common one. */
const MAX_RARE_FILES = 30;

function functionsRenamedTo({ source, variables }: File, name: string, spelling: RegExp): Node[] {
  return (spelling.test(source.text) ? descendants(source.ast) : []).flatMap((node) =>
    node.type === "Property" && keyName(node.key, node.computed) === name
      ? (variables.bindingOf(node.value)?.fn ?? [])
      : [],
  );
}

/** The functions that a method of an object of unknown class may be. Of a common name, those near our callers. */
export function namesakesOf(file: File, name: string, receiver: Node, code: Node): Node[] | undefined {
  const { neighbours } = file.project;
  const entry = entryNameOf(code);
  const declares = new RegExp(`(?<![.\\w$])${escaped(name)}\\s*(\\(.*\\).*\\{|\\($|<|[:=] *(async|function|\\())`, "m");
  const callers = entry === undefined ? [] : pathsWithWord(file, entry);
  const rare = neighbours.filesWithWord(name, MAX_RARE_FILES) ?? [];
  const paths = [...callers, ...rare].filter((path) => {
    const text = neighbours.textAt(path);
    return hasWordIn(text, name) && declares.test(text);
  });
  // `{ charge: rebid }` gives a function another name.
  const renames = new RegExp(`[{,]\\s*${escaped(name)}: *[\\w$]+\\s*[,}]`);
  const others = openFiles(file, [...paths, ...callers.filter((path) => renames.test(neighbours.textAt(path)))]);
  // `this.client.connect` is not our own `connect`.
  const isField = receiver.type === "MemberExpression";
  return (
    others &&
    [...new Set([file, ...others])]
      .flatMap((each) => [...each.outline.routinesNamed(name), ...functionsRenamedTo(each, name, renames)])
      .filter((each) => !(isField && contains(each, code)))
  );
}
