// What code usually means by a name. These apply only where neither the project nor a library's model can tell.
import { hasWord, matching, words } from "../syntax/words.ts";

// Locks

export const isLockName = hasWord(
  "locks?|locked|mutex(es)?|exclusive(ly)?|synchroni[sz]ed?|serial(ly)?|seriali[sz]ed|sequential(ly)?|critical|atomic(ally)?|semaphore|sema?|guarded",
);
export const isLockNoun = hasWord("locks?$|mutex(es)?|semaphore|sema?$");
export const isMutexName = hasWord("mutex|semaphore");
export const isCountingName = hasWord("semaphore|^sema?$|^p? ?limit$|limit function|^p queue$|bottleneck|^throat$");
export const isQueueName = hasWord(
  "enqueue|queued?|seriali[sz]e|in order|in turn|one at a time|transaction|transact|throttler|limiter",
);
export const isSharingName = hasWord(
  "once|memo|memoi[sz]ed?|shared promise|singleton|single flight|singleflight|dedupe?|deduplicate|coalesce|lazy",
);
export const isRunnerName = hasWord("queue|limiter|mutex|lock");
export const isAcquireName = hasWord(
  "^(try )?(acquire|lock)|^(get|obtain|take|request|grab|wait for|read|write) (.+ )?(lock|mutex)$",
);
export const isEntryName = hasWord("^wait$|^take$|^enter$|^obtain$|^hold$");
export const isReleaseName = hasWord("release|unlock|leave");
export const isPoolName = hasWord("pool|token|connection|client");
export const isReentrantName = hasWord("re ?entrant|recursive");
export const isHoldingName = hasWord(
  "lock|locked|unlocked|mutex|held|holding|holder|inside|nested|re ?entrant|depth|owner",
);
export const isRankedName = hasWord("parent|child|outer|inner|first|second|low|lower|high|higher|min|max|^lo$|^hi$");
export const standsForWork = hasWord("promise|deferred|controller|date");
export const isPlainLockClass = matching(/^(Async)?(Mutex|Lock|Semaphore)$/);
export const namesLock = matching(/lock|mutex/i);
export const isPromptLockName = matching(/^(try|acquire|lock)/);
export const isReleaseFunctionName = matching(/^(release|unlock)/);
/** These release only what is known to be a lock. */
export const isHandBackName = matching(/^(signal|give|exit)$/);
export const isOrderingName = matching(/^(sort|toSorted|localeCompare|compare)$/);
/** The words that tell two arguments of one kind apart. */
export const isRoleWord = matching(
  /^(.|from|to|source|src|target|dest|dst|destination|left|right|old|new|other|sender|receiver|recipient|payer|payee|buyer|seller|one|two)$/,
);
/** The methods of a lock that take it, unless they are given a function to run. */
export const TAKING_METHODS = words("acquire acquireAsync lock wait take obtain enter");
export const RUNNING_METHODS = words("runExclusive withLock inLock run use dispatch synchronize");
export const TRYING_METHODS = words("tryAcquire tryLock");

// Callbacks and events

export const isErrorName = hasWord("^err$|^error$|^er$|err$|error$");
export const isPromiseName = hasWord("promise");
export const isRegistrationName = hasWord("^on|listen|listener|handler|observe|watch|push|add|set");
export const isListenerName = hasWord(
  "listeners?|observers?|subscribers?|subscriptions?|handlers?|watchers?|callbacks?|hooks?",
);
/** What a listener that is an object is called through. */
export const isNotifyingName = hasWord("^on .+|^notify|^handle");
export const isStepsName = hasWord("steps|stages|phases|migrations");
export const isUnlistenName = matching(
  /^(off|remove\w*(Listeners?|Handler|Observer)|un(subscribe|register|listen|bind|watch))$/,
);
export const isUndoingName = matching(/^(off|remove|un[a-z]+$)/);
export const isListeningName = matching(/^(on|add\w*Listener$|subscribe$)/);
export const isHookingName = matching(/^(on[A-Z]|use$)/);
export const isEventPropertyName = matching(/^on[a-z]+$/);
export const isInternalHandlerName = matching(/^_+(on|handle)/);
/** A stream ends once. */
export const isLastEventName = matching(/^(end|finish)$/);

// Beginnings and ends

export const isStartName = hasWord("^start(up)?");
const beginsAsSetUp = hasWord("^(init|initiali[sz]e|set ?up|start|startup|boot|bootstrap|connect|open|perform|main)");
const isHandlerName = hasWord("(handler|resolver|listener|middleware)$");
export const isMigrationName = hasWord("^(migrate|upgrade)");
export const isOneOffName = hasWord("migrate|migrations?|upgrade|install|seed|patch|generate|build");
export const isReloadName = hasWord("^(reload|rescan|refresh|rebuild|reindex|resync)");
export const isConfiguringName = hasWord("^(configure|register|install|reload)");
export const isResetName = hasWord("^(reset|clear)");
export const isTeardownName = hasWord(
  "stop|halt|close|destroy|dispose|abort|cancel|end|kill|terminate|disconnect|detach|unsubscribe|release|shutdown|shut down|teardown|tear down|cleanup|clean up|quit",
);
export const endsObject = hasWord("^(close|destroy|dispose|cleanup|clean up|teardown)$");
export const isRemovalName = hasWord("remove|delete|drop|evict|purge|unregister|forget|unload");
export const isEndedName = hasWord(
  "disposed|destroyed|closed|stopped|terminated|(un)?mounted|shut ?down|shutting down",
);
export const isRunStateName = hasWord("running|stopped|stopping|closed|closing|terminated|disposed|destroyed");
export const isGivenUpName = hasWord("cancell?ed|aborted|abandoned");
export const isSignalName = hasWord(
  "aborted|cancell?ed|cancellation|stale|superseded|outdated|obsolete|unmounted|mounted|is current|is latest|still",
);
export const isAbortName = hasWord("signal|abort|cancell?ation");
export const isRenewalName = matching(/^(reset|restart|clear)/);

/** A handler runs for each request, whatever it is that it starts or opens. */
export function isLifecycleName(name: string | undefined): boolean {
  return beginsAsSetUp(name) && !isHandlerName(name);
}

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

// What a call does

export const makesResource = hasWord(
  "create|creator|open|connect|spawn|launch|start|make|new|add|register|subscribe|listen|acquire|allocate|init",
);
/** Work that leaves things the same however often it is done. */
export const isRepeatableName = hasWord(
  "^(init|initiali[sz]e|set ?up|ensure|prepare|load|preload|warm|wait|ready|sleep|delay|check|validate|verify|clear|compact|all|all settled)",
);
export const isPauseName = hasWord("^sleep|^delay$|^wait$|^pause$");
export const settlesAlways = hasWord("timeout|idle|^set immediate$|tick$|frame$|^yield|^all settled$|^resolve$");
/** Helpers that turn a failure into a result. */
export const isCatchingName = hasWord("^to$|^safe|safely$|^try catch$|no ?throw|^(ignore|swallow|suppress) errors?");
export const isSearchName = hasWord("search|suggest|suggestions|autocomplete|typeahead");
export const isQuestionName = hasWord("^(can|is|has|should|supports|matches|accepts)");
export const isPredicateName = hasWord("^(is|has|can|may|should)");
export const isLookupName = hasWord(
  "^(read|fetch|find|look|lookup|scan|search|validate|verify|check|realpath|stat|info)",
);
/** A lookup with one of these in its name takes something, or changes it. */
export const doesMore = hasWord(
  "lock|lease|connection|socket|stream|token|ticket|slot|and|or|out|in|next|message|line|chunk|job",
);
export const isChangeName = hasWord("changed?|updated");
export const isRandomName = hasWord("random|uuid|uuidv\\d?|nanoid|^generate (.+ )?(key|keys|pair|secret|salt|id)$");
export const isLoggerName = hasWord("console|log|logger");
/** A method that gives the entry for a key, whatever the class of the collection. */
export const isLookupMethod = hasWord("^get$|^ensure$|^lookup$|^look up$|^get or|^find or");
export const isPatchName = matching(/^update$/);
export const isLoggingMethod = matching(/^(trace|debug|info|warn)$/);
export const isLogLevel = matching(/^(log|trace|debug|info|warn|error)$/);
export const isAssertionName = matching(/assert|invariant/i);
/** Only these are sure enough to be a pause that an edit may skip. */
export const isPlainPauseName = matching(/^(sleep|delay|pause|backoff|setTimeout|setImmediate|nextTick|nextFrame)$/i);

/** `user` for `getUser`, `findUserById` and `userFor`. */
export function nounGotBy(method: string): string | undefined {
  const [, first, second] =
    /^(?:(?:get|has|is|find)([A-Z].*?)(?:(?:By|For)[A-Z].*)?|(.+)(?:At|For|Of))$/.exec(method) ?? [];
  return (first ?? second)?.toLowerCase();
}

/** `user` for `setUser`, `storeUser` and `addUser`. */
export function nounSetBy(method: string): string | undefined {
  return /^(?:set|store|put|add|register|markAs|mark)([A-Z].*)$/.exec(method)?.[1]?.toLowerCase();
}

/** Work that can be repeated, where all that is known of it is that its result is not used. */
export const isRenewingName = hasWord("^(get|fetch|read|refresh|reload|sync|save|patch|replace)");
/** Whoever makes one has to end it. */
export const isResourceName = hasWord(
  "connection|socket|server|pool|worker|process|browser|window|session|stream|watcher|subscription|channel|timer|player",
);
export const createsThing = hasWord("create|creator|make|new|add");
export const opensResource = hasWord("^(open|connect|spawn|launch|start|register|subscribe|listen|acquire|allocate)");

// Where a call goes

/** The object, or the function, through which an application asks a server. */
export const isRemoteName = hasWord("api|apis|http|axios|sdk|trpc|graphql|request|^(fetch|download|upload)|^post$");
export const isBridgeName = hasWord("ipc|electron|tauri");
export const isRequestAddress = matching(/^(\/api\b|https?:)/);
export const startsProcess = matching(/^(spawn|exec|execFile|execa|execAsync)$/);
/** What a server is given for each client that stays connected. */
export const isConnectionName = matching(/^(socket|ws|client|connection)$/);

// What a value is

/** Arguments that belong to one call, by convention. */
export const isPerCallName = hasWord(
  "req|request|res|response|reply|ctx|context|^c$|^e$|event|evt|message|msg|options?|opts|params?|args?|config|props|payload|input|result|data|acc|draft|^t$",
);
export const isRequestParameterName = hasWord("^(req|request|ctx)$|^request context$");
export const isOptionsName = hasWord("options|opts");
export const isUniqueKeyName = hasWord("id|key|name|path|file|url|index");
export const isUniqueName = hasWord(
  "id|uuid|uid|token|nonce|seq|sequence|handle|request|req|promise|socket|connection|conn|stream",
);
export const isIdentifierName = hasWord("id|ids|uuid|code|name|key|url|uri|path|type|kind|host|email|slug");
export const isFactName = hasWord("(id|version|port|interval)$");
export const isFactLookupName = hasWord("^(?!.* (by|for|with|from|of|at|on) ).* (id|version|port|interval)$");
export const isTicketName = hasWord("ticket|token|code|coupon|voucher|nonce|otp|invite|invitation");
export const isNoticeName = hasWord("shown|warned|logged|printed");
export const isDirtyName = hasWord("dirty|changed|modified|unsaved|needs|has changes");
export const isSavedName = hasWord("saved|synced|flushed|persisted|uploaded");
/** Such a count decides whether to back off, and limits nothing. */
export const isRetryCount = hasWord("attempts?|retry|retries|tries|failures|errors");
export const isThreadName = hasWord("thread|worker|tid|rank|^my |^own |self");
export const isCursorName = hasWord("head|tail|read|write|reader|writer|producer|consumer|ptr|rd|wr");
export const isSharedName = hasWord("shared|sab");
/** `message.client` and `request.app` are what all requests come from. */
export const isHostName = matching(/^(client|app|server|bot)$/);
export const isOwnKeyField = matching(/^(_?id|key)$/);
export const isTimerName = matching(/time|interval|frame/i);

// The settings of a client

/** What tells a client on whose behalf it acts. */
export const isCredentialName = hasWord("token|credentials?|auth|authorization|bearer|jwt|(api|secret|access) key");
/** The same, or something else that differs between users. A request's own context has such members too. */
export const isUserSettingName = hasWord(
  "token|credentials?|auth|authorization|bearer|jwt|(api|secret|access) key|session|cookies?|headers?|user|tenant|account|org|organi[sz]ation|workspace|locale|language|currency|timezone|time zone|schema|database|db|namespace|base url|endpoint|region",
);
export const isConfigureName = hasWord("^configure$|^(set|update) (config|configuration|options|defaults)$");
/** Without arguments, such a function can only ask the request under way. */
export const isCurrentUserName = hasWord("^auth$|^(get )?(current user|(server )?session)$");
export const isSetterName = hasWord("^(set|use|switch|select|change) .+|^authenticate$");

// Databases

export const isPrimaryKeyName = matching(/^_?id$/);
export const isIdName = hasWord("id$");
export const isVersionName = hasWord("version|revision|^rev$|^v$|etag|^updated at$|^modified at$");
/** Two rows with the same such number are only listed in either order. */
export const isPositionName = hasWord("(order|position|pos|index|idx|rank|priority|sort|weight)$");
export const isLabelName = hasWord("(name|title|label)$");
/** When something happened, and not until when it holds. */
export const isEventTimeName = hasWord("^(?!.*(expir|valid)).*\\b(at|on|date|time|timestamp)$");
/** A job that is tried once too often does no harm. */
export const isRetriesName = hasWord("retry|retries|retried");
export const isRemovedName = hasWord("deleted|removed|archived");
/** Each run of such code has spent a code or a token of its own at an identity provider. */
export const isSignInName = hasWord(
  "o ?auth|oidc|open ?id|sso|saml|^provider (account|user) id$|^(login|auth) callback",
);
/** A call that only works something out, however long that takes. */
export const isComputingName = hasWord("^(hash|compare|verify|decrypt|encrypt|parse|json|digest)");
/** A call that takes no longer than a query or two. */
export const isQuickName = hasWord(
  "^(find|get|load|count|exists|has|is|can|check|validate|assert|ensure|require|init|populate)",
);
export const isAccountTableName = hasWord("users?|accounts?|customers?");
/** What a user has, owes or may use up. */
export const isAmountName = hasWord(
  "balance|amount|total|credits?|points|coins|tokens|funds|wallet|money|cents|stock|quantity|qty|quota|usage|used|remaining|attempts?|failed|failures",
);
export const isSerialName = hasWord("number|serial|sequence|seq|counter|next");
export const isPeriodName = hasWord("^(starts?|ends?|from|to|until|check in|check out)");
/** Such a helper is called from many places, with no form in between. */
export const isGetOrCreateName = hasWord("^(get|find) or (create|insert|add)");
export const isLoginName = hasWord("^(e ?mail|user ?name|login|phone)$");
export const isPaymentName = hasWord(
  "charges?|capture|pay|payments?|payouts?|refunds?|transfers?|credit|debit|award|grant",
);
/** Code that no user starts, and that may run beside itself. */
export const isBackgroundName = hasWord("web ?hooks?|cron|worker|processor|consumer|scanner");
export const isPageLoadName = matching(/^(get|Get|GET|load|loader|getServerSideProps)$/);
export const isUsedUpName = hasWord("(?<!last )used|redeemed|consumed|claimed|spent");
export const isLogTableName = hasWord("logs?|audits?|history|activity|activities|events?");
/** Work that leaves the same state when it is done twice. */
export const isIdempotentName = hasWord(
  "^(update|set|save|sync|refresh|recalculate|revoke|invalidate|clear|clean|cleanup|delete|remove|ensure|assert|require|log|audit|track|record|hash|compare|commit|rollback|all|json|revalidate)|transaction|audit|activity",
);
export const isHolderName = hasWord(
  "^(user|owner|holder|buyer|customer|driver|worker|assignee)( id)?$|^(assigned to|(booked|reserved|claimed|taken|locked|held) by)",
);
/** Work that counts twice if it is done twice. */
export const isOutwardName = hasWord(
  "^(create|add|insert|register|issue|grant|award|credit|debit|charge|capture|pay|payout|refund|transfer|send|mail|email|notify|publish|enqueue|dispatch|ship|deliver|fulfill?|provision|increment|decrement)",
);
export const isSeedName = hasWord("seeds?|seeders?|migrate|migrations?|backfill|import|importer|backup|restore");
export const isScriptFolderName = matching(/^(scripts?|seeds?|seeders?|migrations?|import(er)?s?)$/);
export const namesViolation = matching(/\b409\b|unique|duplicate|dup_?key|conflict|already.?exists/i);
export const isArithmeticMethod = matching(/^(plus|add|minus|sub|subtract|times|mul|concat|filter|toSpliced)$/);
export const isMergeName = hasWord("assign|union|uniq|append|concat|without");
/** The names under which a project wraps a query. */
export const mayWrapRead = matching(/^(find|get|load|fetch|count|exists|has|is)/);
export const mayWrapWrite = matching(/^(create|insert|add|save|update|mark|set)/);

export function withoutTableSuffix(name: string): string {
  return name.replace(/(?<=.)(Model|Repo|Repository|Store|Collection|Table|Entity|Schema)$/, "");
}

// Components

export const isHookName = matching(/^use[A-Z]/);
/** In lower case. */
export const isDialogProp = matching(/^((is)?(open|visible)|show|on(close|dismiss|cancel|openchange))$/);
export const isDialogName = hasWord("^confirm$|^prompt$|confirmation$|dialog|modal|picker");
export const isOverlayName = hasWord("(dialog|modal|drawer|bottom sheet)$|^(dialog|modal|sheet)");
/** An element, or a class of one, that lies over the page and takes its clicks. */
export const coversPage = hasWord(
  "backdrop|(loading|spinner) overlay|^class name (.+ )?fixed (.+ )?(inset|bottom right|right bottom)",
);
/** The callback that a dialog calls once, as it closes. */
export const isClosingCallbackName = matching(/^on(Finished|Confirm|Ok|Accept|Close|Dismiss)$/);
export const isMenuTriggerName = hasWord("(menu|select|dropdown) (trigger|toggle)$");
export const namesIdentity = hasWord("^(id|uuid)$| (id|uuid)$");
export const isFormFlagName = hasWord("show|shown|open|visible|adding|creating|editing|dialog|modal");
export const isBusyName = hasWord("loading|saving|submitting|sending|pending|busy|processing|fetching|uploading");
export const isSelectionName = hasWord("selected|selection|checked");
export const isUploadName = hasWord("^files?$|^blob$");
export const isPollingName = hasWord("interval|poll|polling");
export const isNoticeCall = hasWord("toast|notify|notification|snackbar|message|alert|error|console|log|logger");
/** A key of an address's query that says how to list something, and not which page to show. */
export const isListingName = hasWord(
  "^q$|query|search|term|keywords?|page|offset|limit|sort|order|filters?|tab|status|category|tags?|date|from|to|criteria|params|range|period",
);
export const isConfirmingName = hasWord("^confirm$|^(show|open|ask) confirm(ation)?");
export const isCopyingName = hasWord("clone|copy|^from$|^assign$|^parse$|^stringify$|^snapshot$");
export const isQueryName = hasWord("query|search");
/** What a selector takes from a store, where that is the user's choice. */
export const isChoiceName = hasWord("selected|active|query|search|filters?|sort");
export const isCancellingName = hasWord("^(abort|cancel|unsubscribe|dispose|stop|destroy|close)");
export const isCancellerName = hasWord("signal|abort|cancel");
export const isDelayingName = hasWord("debounced?|throttled?");
/** A request that only reads, so that it can be cancelled or repeated. */
export const isReadingName = hasWord("^(get|fetch|load|list|find|search|query|read|look ?up|suggest|retrieve)");
export const isWritingName = hasWord(
  "^(save|update|put|patch|create|add|delete|remove|drop|move|set|submit|upload|import|toggle)",
);
/** A callback that replaces a value of the parent. */
export const isSetterProp = matching(/^(set[A-Z]|on\w*(Change|Update)d?$|update)/);
/** Who asks, and in which language, stays the same while a page is open. */
export const isSessionName = hasWord(
  "token|auth|session|^account$|api|client|current user|locale|language|lang|base url|server id|^t$",
);

export const isPromptName = hasWord("^prompt$");
export const asksPermission = hasWord("permissions? request$|request permissions?$");
export const showsDialog = hasWord("^(show|open|display) .*(dialog|modal)$");
export const isVisibilityName = hasWord("^show|visible|loaded|dialog|modal|popup|drawer|^(is )?open(ed)?$");
/** A node of a page that is a key stands for itself alone. */
export const isElementName = hasWord("element|el");

// Files

export const isTestFileName = matching(/[.-](test|spec|bench|stories|cy)\.\w+$/);
export const isPagePath = matching(/\/(\+?(page|layout)\.\w+$|(pages|routes)\/)/);
export const isMigrationFolderName = matching(/^(migrations?|upgrades?|seeds?|seeders?)$/);
export const isScheduleFolderName = matching(/^crons?$/);
export const isAdminFolderName = matching(/^admin$/);
export const isCommandLineFolderName = matching(/^cli$/);
export const isBackgroundFolderName = matching(/^(jobs?|queues?|workers?|processors?|webhooks?|crons?|consumers?)$/);
export const isTestFolderName = matching(/^(tests?|e2e|cypress|__(tests|mocks|fixtures)__)$/);
/** What a build writes, where the sources are in `src` or at the top of the package. */
export const BUILD_FOLDER = /^(\.\/)?(dist|build|out|lib)(\/(esm?|cjs|mjs|types))?\//;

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

// Stores

export const isStoreName = hasWord(
  "redis|valkey|keyv|kv|store|storage|cache|db|database|prisma|repo|repository|dao|memcached?|forage|bucket|keychain|secrets",
);
/** What these send under a map's method names are requests, whose server decides what they mean. */
export const isHttpClientName = hasWord(
  "http|https|axios|api|fetch|fetcher|request|rest|got|ky|agent|gateway|endpoint|router|app|page",
);
export const isTransactionName = hasWord("^tx$|^trx$|^txn$|transaction|^multi$|^batch$");
export const startsTransaction = hasWord("^begin|transaction");
export const isPlatformListenerName = matching(/^(addListener|setInterval|subscribe)$/);
/** `click`, `onPress` or `onSubmit`. */
export const isGestureName = matching(/^(on)?(click|press|tap|submit)$/i);
export const isClaimMethod = matching(/^h?setnx$/i);
export const isRemovalMethod = matching(/^(delete|remove)(Item)?(Async)?$/);
/** How a platform's bindings are spelled, as in `env.SESSIONS`. */
export const isBindingName = matching(/^[A-Z][A-Z\d_]+$/);
/** The files that a tool rewrites for its user. */
export const isProjectFileText = matching(/package(-lock)?\.json|[jt]sconfig|\.(md|html|[cm]?[jt]sx?|gitignore|env)$/);
/** Where a Durable Object without types keeps its storage. */
export const isGatedStoragePath = matching(/\b(ctx|state)\.storage$/);
export function mayUseGatedStorage(text: string): boolean {
  return (
    text.includes("DurableObject") || (text.includes(".storage") && /\b(ctx|state)\.storage|\sfetch\(.*\{$/m.test(text))
  );
}
export const isCollectionFactory = matching(/^collection$/);
export const isSetMethod = matching(/^set(Item)?$/);
export const isAddressText = matching(/^(\/|https?:)|(^u|U)r[il]$/);
/** Besides those of the models. */
export const CONDITION_WORDS = [
  "BEGIN",
  "FOR UPDATE",
  "transacting",
  "trx",
  "session",
  "etag",
  "ifMatch",
  "cas",
  "version",
  "revision",
];
/** The first word of a method's name, by what the method does to an entry. */
export const STORE_VERBS = {
  read: words("get read load find fetch retrieve"),
  exists: words("exists has access stat"),
  write: words("set put write save store update upsert persist"),
};
/** Words that say nothing of what is stored. */
export const FILLER_WORDS = words("item value data file one unique first by id pk or fail throw async ex path sync");

// Tokens

/** What a server's answer is compared with to see that it has refused the credentials. */
export const REFUSAL = /\b(401|UNAUTHENTICATED|Unauthorized|UNAUTHORIZED)\b/g;
export const isRenewalText = matching(/refresh|renew|token|grant|reauth/i);
export const isTokenRenewalName = matching(/refresh|renew|reauth|exchange|rotate|new\w*token/i);
export const isSendingMethod = matching(/^(post|put|patch|mutate)$/i);
export const isRequestFunction = hasWord("fetch|axios|ofetch|ky|request|query");
