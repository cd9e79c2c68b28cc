import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";

// `npm run` tells its children where the checkout is and puts its tools on the PATH. A user's shell has neither.
const environment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(NODE_PATH|npm_(config_local_prefix|package_.*))$/.test(name)),
  ),
  NO_COLOR: "1",
  // So that the manual's commands, which have no such flags, make no needless requests.
  npm_config_audit: "false",
  npm_config_prefer_offline: "true",
};
const systemPath = process.env.PATH.split(delimiter).filter((folder) => !folder.endsWith("node_modules/.bin"));

/** A user's project, in a temporary folder outside the checkout. */
export class Project {
  folder = realpathSync(mkdtempSync(join(tmpdir(), "shared-state-")));

  constructor(files = {}) {
    this.write({ "package.json": '{ "type": "module" }', ...files });
  }

  path(...names) {
    return join(this.folder, ...names);
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), text);
    }
  }

  /** Runs a shell command. As in a package's script, the project's own programs come first, even `node`. */
  attempt(command) {
    const env = { ...environment, PATH: [this.path("node_modules/.bin"), ...systemPath].join(delimiter) };
    const { status, stdout, stderr } = spawnSync(command, { cwd: this.folder, env, shell: true, encoding: "utf8" });
    return { status, stdout, stderr };
  }

  /** The output of a command that has to succeed. */
  run(command) {
    const { status, stdout, stderr } = this.attempt(command);
    if (status !== 0) throw new Error(`\`${command}\` exited with ${status}:\n${stdout}${stderr}`);
    return stdout.trim();
  }

  remove() {
    rmSync(this.folder, { recursive: true });
  }
}
