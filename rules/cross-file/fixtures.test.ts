import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkout } from "../testing/package.ts";
import { createProject, isLinted, lintFile } from "./testing/projects.ts";

describe.each([
  ["racy", 1],
  ["safe", 0],
])("fixtures/projects/%s draws %i reports for each project", (verdict, count) => {
  const folder = join(checkout, "fixtures/projects", verdict);
  test.each(readdirSync(folder))("%s", (name) => {
    const files = readdirSync(join(folder, name));
    const project = createProject("");
    for (const file of files) project.write({ [file]: readFileSync(join(folder, name, file), "utf8") });
    expect(files.filter(isLinted).flatMap((file) => lintFile(project, file))).toHaveLength(count);
  });
});
