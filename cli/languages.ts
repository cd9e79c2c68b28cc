import { dirname, extname } from "node:path";
import type { Linter } from "eslint";
import { load, type Package, requireInstalled } from "./packages.ts";

const TYPESCRIPT: Package = {
  name: "@typescript-eslint/parser",
  install: "typescript-eslint",
  through: ["typescript-eslint", "eslint-config-next", "@vue/eslint-config-typescript"],
};

const COMPONENTS: Record<string, Package> = {
  ".vue": { name: "vue-eslint-parser", through: ["eslint-plugin-vue", "@nuxt/eslint-config"] },
  ".svelte": {
    name: "svelte-eslint-parser",
    install: "svelte-eslint-parser svelte",
    through: ["eslint-plugin-svelte"],
  },
};

const JSX = { ecmaFeatures: { jsx: true } };

/** Type information would take most of the time, and fails on a file that no tsconfig.json lists. */
const WITHOUT_TYPES = { project: null, projectService: false, EXPERIMENTAL_useProjectService: false, programs: null };

function isTypeScript(path: string, read: () => string): boolean {
  return extname(path) in COMPONENTS ? /<script\b.*?\slang=["']?tsx?\b/s.test(read()) : /\.[cm]?tsx?$/.test(path);
}

/** The parsers that a file needs beside ESLint's own. */
export function parsersFor(path: string, read: () => string): Package[] {
  const component = COMPONENTS[extname(path)];
  return [...(component ? [component] : []), ...(isTypeScript(path, read) ? [TYPESCRIPT] : [])];
}

function hasOwnParser({ parser }: Linter.LanguageOptions): boolean {
  const { name, meta } = (parser ?? {}) as { name?: string; meta?: { name?: string } };
  return parser !== undefined && (meta?.name ?? name) !== "espree";
}

/** The ways to parse a file, the likeliest first. `configured` is what the project's config says of it. */
export async function* languagesOf(
  path: string,
  text: string,
  configured: Linter.LanguageOptions = {},
): AsyncIterable<Linter.LanguageOptions> {
  const folder = dirname(path);
  if (hasOwnParser(configured))
    yield { ...configured, parserOptions: { ...(configured.parserOptions as object), ...WITHOUT_TYPES } };

  const needed = parsersFor(path, () => text);
  requireInstalled(needed, folder);
  const [parser, inner] = await Promise.all(needed.map((each) => load<Linter.Parser>(each, folder)));
  if (parser) {
    const isComponent = extname(path) in COMPONENTS;
    const hasJsx = !inner || /\slang=["']?tsx/.test(text);
    return yield { parser, parserOptions: isComponent ? { parser: inner, ...(hasJsx && JSX) } : {} };
  }

  if (!path.endsWith(".cjs")) yield { sourceType: "module", parserOptions: JSX };
  if (!path.endsWith(".mjs")) yield { sourceType: "commonjs", parserOptions: JSX };
  // It also reads decorators, and the simpler of Flow's types.
  const lenient = await load<Linter.Parser>(TYPESCRIPT, folder).catch(() => undefined);
  if (lenient) yield { parser: lenient };
}
