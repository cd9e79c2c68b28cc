import type { Api, Model } from "../vocabulary.ts";

/** Its other methods describe the command, and give it or a subcommand back. */
const command: Api = { anyMember: { gives: "its receiver" }, members: { action: { startsApplication: true } } };
const program: Api = {
  ...command,
  members: { ...command.members, program: command, Command: { gives: command }, createCommand: { gives: command } },
};

export const commander: Model = {
  docs: "https://github.com/tj/commander.js#action-handler",

  modules: { commander: program, "@commander-js/extra-typings": program },
};
