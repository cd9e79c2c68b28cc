import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type * as Eslint from "eslint";
import { cached } from "../src/syntax/lookups.ts";
import { EXTENSIONS, foldersFrom, type Target } from "./files.ts";
import { installCommand, load, type Package } from "./packages.ts";
import { causeOf, type Omission, Problem } from "./problems.ts";

export const ESLINT: Package = { name: "eslint" };

const CONFIG_NAMES = ["js", "mjs", "cjs", "ts", "mts", "cts"].map((extension) => `eslint.config.${extension}`);

export async function loadEslint(folder: string): Promise<typeof Eslint> {
  const eslint = await load<typeof Eslint>(ESLINT, folder);
  // It came with 8.57.
  if (typeof eslint.loadESLint === "function") return eslint;
  const command = installCommand([{ name: "eslint@latest" }], folder);
  throw new Problem(`The rules need ESLint 8.57 or later, and this is ${eslint.Linter.version}. Run: ${command}`);
}

/** Answers what the project's ESLint configs say of a file. */
export class ProjectConfigs {
  readonly #files = new Map<string, string | undefined>();
  readonly #readers = new Map<string, Promise<Eslint.ESLint>>();

  #fileIn(folder: string): string | undefined {
    return cached(this.#files, folder, () => CONFIG_NAMES.map((name) => join(folder, name)).find(existsSync));
  }

  /** Nothing if the config ignores the file. */
  async #read(configFile: string, path: string, ignore: boolean): Promise<Eslint.Linter.Config | undefined> {
    const cwd = dirname(configFile);
    const reader = await cached(this.#readers, `${ignore} ${configFile}`, async () => {
      // ESLint 8 and 9 have a second class, for their older kind of config.
      const loadClass: (options: object) => Promise<typeof Eslint.ESLint> = (await loadEslint(cwd)).loadESLint;
      const ESLint = await loadClass({ useFlatConfig: true });
      // Without these patterns, ESLint gives the same answer for a file that the config merely does not list.
      const overrideConfig = { files: EXTENSIONS.map((extension) => `**/*.${extension}`) };
      return new ESLint({ cwd, overrideConfigFile: configFile, overrideConfig, ignore });
    });
    return (await reader.calculateConfigForFile(path)) as Eslint.Linter.Config | undefined;
  }

  /** The nearest config applies. One further out can still ignore the file, unless the user has named that. */
  async of({ path, root }: Target): Promise<Eslint.Linter.Config | Omission> {
    const found = foldersFrom(dirname(path)).flatMap((folder) => this.#fileIn(folder) ?? []);
    const outermost = found.findIndex((file) => foldersFrom(root).includes(dirname(file)));
    let config: Eslint.Linter.Config | undefined;
    for (const file of found.slice(0, outermost < 0 ? undefined : outermost + 1).reverse()) {
      try {
        config = await this.#read(file, path, path !== root);
      } catch (error) {
        const advice = "Mend it, or pass --no-config-lookup to do without its settings.";
        const reason =
          error instanceof Problem ? error.message : `${relative("", file)} does not load: ${causeOf(error)} ${advice}`;
        return { path, reason, status: 2 };
      }
      if (!config) return { path, reason: `Ignored by ${relative("", file)}.`, status: 0 };
    }
    return config ?? {};
  }
}
