import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Project } from "./project.ts";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));

/** The checkout as it stands, with what is built and what is not yet committed. */
export function copyCheckout() {
  const copy = new Project();
  for (const name of readdirSync(checkout).filter((name) => name !== ".git" && name !== "node_modules")) {
    cpSync(join(checkout, name), copy.path(name), { recursive: true });
  }
  return copy;
}

/** Puts the package's tarball in a project, and gives its path. */
export function packInto(project) {
  // From a copy without `prepare`, which would rebuild `dist` under the other tests.
  const copy = copyCheckout();
  try {
    copy.run("npm pkg delete scripts.prepare");
    return project.path(copy.run(`npm pack --silent --pack-destination "${project.folder}"`));
  } finally {
    copy.remove();
  }
}

/** Installs the tarball without a registry, and lends the project the checkout's ESLint. */
export function installOffline(project) {
  const tarball = packInto(project);
  project.run(`npm install --offline --no-audit "${tarball}"`);
  symlinkSync(join(checkout, "node_modules/eslint"), project.path("node_modules/eslint"), "junction");
  symlinkSync("../eslint/bin/eslint.js", project.path("node_modules/.bin/eslint"));
  return tarball;
}
