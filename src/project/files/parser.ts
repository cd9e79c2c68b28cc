// Yuku's parser, as WebAssembly. It takes a small part of the time of ESLint's parsers, and gives the same kind of tree.
// The package's own entry loads it with a top-level `await`, which a rule cannot wait for.
import { decode } from "@yuku-parser/wasm/decode.js";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Source } from "../../syntax/sources.ts";

/** The part of the global that is used here. TypeScript has its types only among those of a browser. */
declare const WebAssembly:
  | {
      readonly Module: new (bytes: Uint8Array) => object;
      readonly Instance: new (module: object) => { readonly exports: Parser };
      readonly RuntimeError: ErrorConstructor;
    }
  | undefined;

interface Parser {
  readonly memory: { readonly buffer: ArrayBuffer };
  alloc(size: number): number;
  free(address: number, size: number): void;
  /** Gives the address of the encoded tree's size, which the tree follows, or 0. */
  parse(address: number, size: number, flags: number): number;
}

const AS_MODULE = 1;
const AS_COMMONJS = 2;
const LANGUAGES = { ts: 1 << 2, tsx: 3 << 2 };
const SIZE_BYTES = 4;

let compiled: object | undefined;
let parser: Parser | undefined;

function startParser({ Module, Instance }: NonNullable<typeof WebAssembly>): Parser {
  // The build puts a copy beside the bundle.
  const copy = new URL("yuku-parser.wasm", import.meta.url);
  compiled ??= new Module(
    readFileSync(
      existsSync(copy) ? copy : createRequire(import.meta.url).resolve("@yuku-parser/wasm/yuku-parser.wasm"),
    ),
  );
  return new Instance(compiled).exports;
}

function parseAs({ memory, alloc, free, parse }: Parser, code: string, flags: number): Source["ast"] | undefined {
  const size = Buffer.byteLength(code);
  const address = alloc(size + 1);
  Buffer.from(memory.buffer, address, size).write(code);
  const result = parse(address, size, flags);
  free(address, size + 1);
  if (result === 0) return undefined;
  const length = new DataView(memory.buffer).getUint32(result, true);
  const encoded = memory.buffer.slice(result + SIZE_BYTES, result + SIZE_BYTES + length);
  free(result, SIZE_BYTES + length);
  const tree = decode(encoded, code);
  return tree.diagnostics.some(({ severity }) => severity === "error") ? undefined : (tree.program as Source["ast"]);
}

/** The nodes have `start` and `end`, and no parent. Nothing for code with a syntax error. */
export function parseTree(code: string, language: keyof typeof LANGUAGES): Source["ast"] | undefined {
  // The host may have no WebAssembly, as under `node --jitless`.
  if (typeof WebAssembly === "undefined") return undefined;
  try {
    parser ??= startParser(WebAssembly);
    return (
      parseAs(parser, code, LANGUAGES[language] | AS_MODULE) ?? parseAs(parser, code, LANGUAGES[language] | AS_COMMONJS)
    );
  } catch (error) {
    if (!(error instanceof RangeError || error instanceof WebAssembly.RuntimeError)) throw error;
    // Nesting beyond the stack, or no memory. The parser has stopped halfway, so the next file gets a new one.
    return (parser = undefined);
  }
}
