// What a model can say of a framework for user interfaces.

/** What a name means to the components of a user interface. */
export interface ViewRole {
  /**
   * The state that a call gives: the value of one render with its setter, a box with a `value`, an object whose fields
   * are watched, a variable that is, a function that reads the state and has methods that write it, or a box that is
   * never shown.
   */
  readonly state?: "pair" | "box" | "object" | "variable" | "signal" | "hidden";
  /** Its setter also takes a function, which is given the newest value. */
  readonly takesUpdater?: boolean;
  /** The call of the same package that gives a box which is never shown. */
  readonly hiddenBy?: string;
  /** What a call gives comes from outside: from the parent, from the page's address, or as one render's copy of a store. */
  readonly input?: "props" | "address" | "copy";
  /** The modules whose router makes a page anew for each value of it. */
  readonly remountsIn?: readonly string[];
  /** What a call gives is worked out from its arguments, and changes with them. */
  readonly derives?: boolean;
  /** When it runs its callback again: after a change of a listed value, of its first argument, or of whatever that reads. */
  readonly reruns?: "listed" | "source" | "tracked";
  /** The framework calls the method of this name, or this call's callback, once or after each change of an input. */
  readonly lifecycle?: "once" | "change";
  /** The method runs once for each instance, is given its props, and returns what the template sees. */
  readonly setsUp?: boolean;
  /** In the methods of its argument, or of the class that it decorates, the fields of `this` are state. */
  readonly ownsThis?: boolean;
  /** The call or property gives all of a store's state as it is now, which later writes leave as it was. */
  readonly isSnapshot?: boolean;
  /** The method replaces the state of its receiver, works it out from the newest, or merges fields into it. */
  readonly writes?: "value" | "updater" | "fields";
  /** It hands an action to a store, or gives the function that does. */
  readonly dispatches?: boolean;
  /** It makes an action of an async function, whose result goes to the reducers. */
  readonly makesThunk?: boolean;
  /** The member of such an action that stands for its start, or for its result. */
  readonly stage?: "started" | "answered";
  /** The name by which a reducer or a thunk can tell one request from another, or refuse one. */
  readonly tellsRequests?: boolean;
  /** The package that sends the calls of a module with this directive one at a time, in order. */
  readonly isQueuedBy?: string;
  /** The packages that it must come from for an edit to rely on it. */
  readonly importedFrom?: readonly string[];

  /** It registers a function that runs before the next run of the effect around it. */
  readonly registersCleanup?: boolean;
  /** The stream sends a value whenever the user types, chooses or navigates. */
  readonly isUserStream?: boolean;
  /** The operator lets the inner streams run side by side. This names the one that keeps only the latest. */
  readonly mergesUnlike?: string;
  /** What the operator does to a stream: ends it after one value, ends it on a signal, or thins out a burst. */
  readonly limits?: "one" | "until" | "burst";
  /** The operator passes each value on at once, or not at all. */
  readonly keepsOrder?: boolean;
  /** An event that carries a value which the user can change again at once, one that a click sends, one that ends an edit, or one that sends a form. */
  readonly event?: "change" | "press" | "leave" | "send";
  /** The event by which an item of a menu is picked, which closes the menu. */
  readonly picks?: boolean;
  /** An attribute that shows its element on a condition, or only where those before it do not. */
  readonly hides?: "unless" | "otherwise";
  /** An attribute through which a control both shows a value and writes it. */
  readonly binds?: boolean;
  /** An attribute that keeps the user from a control. */
  readonly disables?: boolean;
  /** The option of a request that says who asks. */
  readonly holdsCredentials?: boolean;
  /** It settles before the user can act again. */
  readonly isBrief?: boolean;
  /** The method reads the body of a response, which is a short wait. */
  readonly readsBody?: boolean;
}
