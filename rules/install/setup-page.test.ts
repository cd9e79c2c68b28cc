import { readdirSync, rmSync } from "node:fs";
import { afterAll, afterEach, beforeAll, describe, test } from "vitest";
import { Project } from "../testing/project.ts";
import { RACES, DUPLICATED_WORK } from "../testing/samples.ts";
import { expectCommandToReport, expectEslintToReport, snippetsOf } from "./testing/manual.ts";
import { newProject, tarball } from "./testing/new-project.ts";

const NEST_SERVICE = `import { Inject, Injectable } from "@nestjs/common";

@Injectable()
export class WalletService {
  private balance = 0;
  constructor(@Inject("AUDIT") private readonly audit: Audit) {}

  async deposit(amount: number) {
    const before = this.balance;
    await this.audit.record(amount);
    this.balance = before + amount;
  }
}
`;

// The race is in the application, and can be seen only by following its import into the other package.
const WORKSPACES = {
  "packages/wallet/package.json": '{ "name": "@acme/wallet", "exports": "./src/index.ts" }',
  "packages/wallet/src/index.ts": `let balance = 0;
export const getBalance = () => balance;
export function setBalance(value: number) { balance = value; }`,
  "apps/web/package.json": '{ "name": "web", "private": true, "dependencies": { "@acme/wallet": "*" } }',
  "apps/legacy/cache.js": DUPLICATED_WORK,
};
const ACROSS_PACKAGES = `import { getBalance, setBalance } from "@acme/wallet";
app.post("/deposit", async (request: Request) => {
  const before = getBalance();
  await audit(request);
  setBalance(before + 1);
});`;

/** Each section's racy files, and the files that must draw no report. */
const SECTIONS = [
  ["React", { "src/A.jsx": RACES.jsx, "src/B.tsx": RACES.tsx, "src/C.js": RACES.jsx }, { "dist/a.js": RACES.js }],
  ["NestJS", { "src/wallet.service.ts": NEST_SERVICE }, { "dist/a.js": RACES.commonjs }],
  ["A monorepo", { "apps/web/routes.ts": ACROSS_PACKAGES }, WORKSPACES],
  ["Vue", { "src/A.vue": RACES.vue, "src/b.ts": RACES.ts }, { ".nuxt/a.js": RACES.js }],
  ["Svelte", { "src/A.svelte": RACES.svelte, "src/b.svelte.ts": RACES.ts }, { ".svelte-kit/a.js": RACES.js }],
];

function followSection(project, title, racy, quiet, done = new Set()) {
  const { commands, files } = snippetsOf("docs/setup.md", title);
  for (const command of commands.filter((each) => !done.has(each))) {
    project.run(command);
    done.add(command);
  }
  project.write({ ...files[0], ...racy, ...quiet });
  expectEslintToReport(project, Object.keys(racy));
  expectCommandToReport(project, Object.keys(racy));
}

describe("in one project, to share the installs", () => {
  const project = new Project({ "package.json": '{ "private": true, "workspaces": ["apps/*", "packages/*"] }' });
  const done = new Set();
  beforeAll(() => void project.run(`npm install "${tarball}"`));
  afterAll(() => project.remove());
  afterEach(() => {
    for (const name of readdirSync(project.folder).filter((each) => !/^(node_modules|package.*\.json)$/.test(each)))
      rmSync(project.path(name), { recursive: true });
  });

  test.each(SECTIONS)("%s", (title, racy, quiet) => {
    followSection(project, title, racy, quiet, done);
  });

  test("beside the Svelte plugin, the command obeys a disable comment in markup as ESLint does", () => {
    project.run("npm install -D eslint eslint-plugin-svelte svelte");
    const component = (comment) => `<script>let total = 0;</script>
      ${comment}
      <button onclick={async () => { const before = total; await save(); total = before + 1; }}>Add</button>`;
    project.write({
      "eslint.config.mjs": `import sharedState from "eslint-plugin-shared-state";
        import svelte from "eslint-plugin-svelte";
        export default [...svelte.configs.base, sharedState.configs.recommended];`,
      "A.svelte": component(""),
      "B.svelte": component("<!-- eslint-disable-next-line shared-state/no-non-atomic-update -->"),
    });
    expectEslintToReport(project, ["A.svelte"]);
    expectCommandToReport(project, ["A.svelte"]);
  });
});

test("Next.js", () => {
  // The compiler and the image library are most of the download, and a lint needs neither.
  const project = newProject(tarball, "next@16", "react@19", "react-dom@19", "--omit=optional");
  project.write({ ".npmrc": "omit=optional" });
  const racy = { "app/a.jsx": RACES.jsx, "app/b.tsx": RACES.tsx, "app/api/route.ts": RACES.ts };
  followSection(project, "Next.js", racy, { ".next/a.js": RACES.js });
});
