/** The object behind one of Vue's proxies, or else `value` itself. */
export function withoutProxy<T>(value: T): T {
  for (let target; (target = (value as { __v_raw?: T } | null | undefined)?.__v_raw) !== undefined;) value = target;
  return value;
}
