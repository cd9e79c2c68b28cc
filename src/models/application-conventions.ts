// What an application usually means by a name, where that decides how much a race in memory matters.
import { hasWord, matching } from "../syntax/words.ts";

// Beginnings and ends

/** All of its object is set up by such a method, once. */
export const isSetUpName = hasWord("^(init|initiali[sz]e|set ?up|start|start ?up|boot|bootstrap)$");
export const startsProgram = hasWord(
  "^(main|init|initiali[sz]e|set ?up|start|start ?up|boot|bootstrap)( app| application| server)?$|^(app|server) start$",
);
export const isRestartName = hasWord("^((re)?start|init|initiali[sz]e|set ?up)");
export const isShutdownName = hasWord(
  "^(on |handle )?(unload|shut ?down|quit|exit)$|before (unload|quit)|graceful(ly)?",
);
export const isShutdownEventName = matching(/^(SIG(INT|TERM)|beforeExit|(before)?unload|(before|will)-quit)$/);
export const isDevelopmentName = hasWord("^(is )?(dev|development|debug)( mode| build)?$");

// What a repeated call leaves behind

/** The same, where all that is known of the work is that its result is not used. */
export const isRenewingName = hasWord("^(get|fetch|read|refresh|reload|sync|save|patch|replace)");
/** Whoever makes one has to end it. */
export const isResourceName = hasWord(
  "connection|socket|server|pool|worker|process|browser|window|session|stream|watcher|subscription|channel|timer|player",
);
export const createsThing = hasWord("create|creator|make|new|add");
export const opensResource = hasWord("^(open|connect|spawn|launch|start|register|subscribe|listen|acquire|allocate)");

// What the user sees

export const isPromptName = hasWord("^prompt$");
export const asksPermission = hasWord("permissions? request$|request permissions?$");
export const showsDialog = hasWord("^(show|open|display) .*(dialog|modal)$");
export const isVisibilityName = hasWord("^show|visible|dialog|modal|popup|drawer|^(is )?open(ed)?$");
export const isSelectionName = hasWord("selected|selection|checked");
/** A node of a page that is a key stands for itself alone. */
export const isElementName = hasWord("element|el");

// Files

export const isVendorFolderName = matching(/^(vendors?|vendored|third[-_]?party)$/);
export const isTestDoubleFileName = matching(/(^|[.-])(fake|mock)[.-]/);

/** The aliases that a bundler's or a framework's own config usually sets, each with the folders that it may stand for. */
export const USUAL_ALIASES: ReadonlyMap<string, readonly string[]> = new Map([
  ["$lib", ["src/lib"]],
  ["@", ["src", "app", "."]],
  ["~", ["src", "app", "."]],
  ["@@", ["."]],
  ["~~", ["."]],
]);
