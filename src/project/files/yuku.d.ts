declare module "@yuku-parser/wasm/decode.js" {
  export function decode(
    encoded: ArrayBuffer,
    source: string,
  ): { readonly program: unknown; readonly diagnostics: readonly { readonly severity: string }[] };
}
