/**
 * Picks a handler by the kind of its subject. The engine inlines the arms of a recursive `switch` into one huge
 * function, and throws that away at each new shape. Handlers behind a table are compiled one by one, and stay compiled.
 */
export function tableOfHandlers<State, Subject, Result>(
  handlers: Readonly<Record<string, (state: State, subject: never) => Result>>,
): ReadonlyMap<string, (state: State, subject: Subject) => Result> {
  return new Map(Object.entries(handlers) as [string, (state: State, subject: Subject) => Result][]);
}
