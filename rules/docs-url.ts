/** The pages ship in the package, beside `dist`, so the link works offline and matches the installed version. */
export function docsUrl(rule: string): string {
  return new URL(`../docs/rules/${rule}.md`, import.meta.url).href;
}
