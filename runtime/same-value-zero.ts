/** The equality of `Map` keys: `===`, except that `NaN` equals itself. */
export function sameValueZero(left: unknown, right: unknown): boolean {
  return left === right || (left !== left && right !== right);
}
