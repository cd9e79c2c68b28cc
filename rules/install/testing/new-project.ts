import { inject, onTestFinished } from "vitest";
import { Project } from "../../testing/project.ts";

export const tarball = inject("tarball");
export const gitUrl = inject("gitUrl");
export const sources = [
  ["a tarball", tarball],
  ["git", gitUrl],
];

/** A project that has installed these with npm, and lasts until the test ends. */
export function newProject(...packages) {
  const project = new Project();
  onTestFinished(() => project.remove());
  project.run(`npm install --no-audit --no-fund ${packages.map((name) => `"${name}"`).join(" ")}`);
  return project;
}
