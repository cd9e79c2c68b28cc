// The kernel in WebAssembly's text format. It reads, replaces and adds to int32 values that are there, by the protocol
// of core.ts, and leaves all else to the core. `npm run kernel` compiles it to bytes.ts; no application loads this file.
//
// Addresses are in bytes here. Each function gives a value, ABSENT or UNDECIDED. Whatever comes from the heap may be
// recycled, so it is checked against the size of the memory before it is followed, and nothing traps.

import {
  CELL_WORDS,
  EMPTY,
  INTEGER_SLOT_WORDS,
  LOCK,
  REGION,
  REGION_CAPACITY,
  REGION_SIZE,
  segmentAt,
  STRING_SLOT_WORDS,
  TABLE,
  VERSION,
} from "../layout.ts";
import { ABSENT, KERNEL_KEY_WORDS, UNDECIDED } from "./protocol.ts";

const KEY_WORDS = Array.from({ length: KERNEL_KEY_WORDS }, (_, index) => index);

const load = (base: string, field: number): string => `(i32.atomic.load offset=${4 * field} (local.get ${base}))`;
const bytesOf = (words: string): string => `(i32.shl ${words} (i32.const 2))`;
const tableStart = `(i32.add (local.get $region) (i32.const ${TABLE}))`;
const isReserved = (value: string): string =>
  `(i32.le_u (i32.sub ${value} (i32.const ${UNDECIDED})) (i32.const ${ABSENT - UNDECIDED}))`;
const isCurrent = `(i32.eq ${load("$segment", VERSION)} (local.get $version))`;

/** What differs between the two kinds of keys. */
interface KeyCode {
  readonly slotWords: number;
  readonly parameters: string;
  /** Runs before the search. */
  readonly prepare: string;
  /** Given the first word of a slot in $first, sets $cell and leaves for $found, or else leaves for $other. */
  readonly match: string;
}

const INTEGER_KEY: KeyCode = {
  slotWords: INTEGER_SLOT_WORDS,
  parameters: "",
  prepare: "",
  match: `
    (br_if $other (i32.ne (local.get $first) (local.get $tag)))
    (local.set $cell (i32.add (local.get $slot) (i32.const 4)))
    (br $found)`,
};

/** The key's record comes in $key0 and on. */
const STRING_KEY: KeyCode = {
  slotWords: STRING_SLOT_WORDS,
  parameters: KEY_WORDS.map((index) => `(param $key${index} i32)`).join(" "),
  prepare: `
    ;; As tagBitsOf.
    (local.set $tagBits (i32.clz ${load("$segment", REGION_SIZE)}))`,
  match: `
    (br_if $other (i32.shl (i32.xor (local.get $first) (local.get $tag)) (i32.sub (i32.const 32) (local.get $tagBits))))
    (local.set $cell (i32.add (local.get $region) (i32.shr_u (local.get $first) (local.get $tagBits))))
    (br_if $undecided (i32.gt_u (local.get $cell) (i32.sub (local.get $limit) (i32.const ${CELL_WORDS + KERNEL_KEY_WORDS}))))
    (local.set $cell ${bytesOf("(local.get $cell)")})
    ${KEY_WORDS.map(
      (index) => `
        (br_if $other (i32.ne ${load("$cell", CELL_WORDS + index)} (local.get $key${index})))
        ;; The first word is twice the length in bytes, and a flag.
        (br_if $found (i32.le_u (local.get $key0) (i32.const ${8 * index + 1})))`,
    ).join("")}
    ;; The key has more words than were passed, as a wide one can.
    (br $undecided)`,
};

/** Sets $segment, $version, $slot, $first and $cell for the key of $hash, or leaves for $absent or $undecided. */
const locate = ({ slotWords, prepare, match }: KeyCode): string => `
  (local.set $segment
    (i32.add (i32.const ${4 * segmentAt(0)})
      (i32.mul (i32.and (local.get $hash) (global.get $segmentMask)) (i32.const ${4 * (segmentAt(1) - segmentAt(0))}))))
  (local.set $version ${load("$segment", VERSION)})
  (br_if $undecided (i32.and (local.get $version) (i32.const 1)))
  (br_if $absent (i32.eqz (local.tee $capacity ${load("$segment", REGION_CAPACITY)})))
  (local.set $region ${load("$segment", REGION)})
  ${prepare}

  ;; In words. The region and the capacity may be of two versions, but each is less than 2^29, so no sum can wrap.
  (local.set $limit (i32.shl (memory.size) (i32.const 14)))
  (local.set $end (i32.add ${tableStart} (i32.mul (local.get $capacity) (i32.const ${slotWords}))))
  (br_if $undecided (i32.gt_u (local.get $end) (local.get $limit)))
  (local.set $end ${bytesOf("(local.get $end)")})

  ;; As tagOf and homeOf.
  (local.set $tag (i32.or (i32.shr_u (local.get $hash) (i32.const 1)) (i32.const 1)))
  (local.set $slot
    (i32.add ${bytesOf(tableStart)}
      (i32.mul (i32.const ${4 * slotWords})
        (i32.wrap_i64
          (i64.shr_u
            (i64.mul (i64.extend_i32_u (i32.shr_u (local.get $hash) (i32.const 6))) (i64.extend_i32_u (local.get $capacity)))
            (i64.const 26))))))

  (block $found
    (loop $probe
      (block $other
        (br_if $absent (i32.eq (local.tee $first ${load("$slot", 0)}) (i32.const ${EMPTY})))
        ${match})
      (local.set $slot (i32.add (local.get $slot) (i32.const ${4 * slotWords})))
      (br_if $probe (i32.ne (local.get $slot) (local.get $end)))
      ;; Recycled memory need not have an empty slot.
      (br_if $undecided (local.get $wrapped))
      (local.set $wrapped (i32.const 1))
      (local.set $slot ${bytesOf(tableStart)})
      (br $probe)))`;

const LOCALS = "segment version region limit capacity end wrapped tag tagBits slot first cell"
  .split(" ")
  .map((name) => `(local $${name} i32)`)
  .join(" ");

const read = (name: string, key: KeyCode): string => `
  (func (export "${name}") (param $hash i32) ${key.parameters} (result i32)
    ${LOCALS} (local $value i32)
    (block $undecided
      (block $absent
        ${locate(key)}
        (local.set $value ${load("$cell", 0)})
        (br_if $undecided (i32.eqz ${isCurrent}))
        (br_if $undecided ${isReserved("(local.get $value)")})
        (return (local.get $value)))
      (if ${isCurrent} (then (return (i32.const ${ABSENT})))))
    (i32.const ${UNDECIDED}))`;

/** Stores $value, to which with $adds the present value is added first. */
const write = (name: string, key: KeyCode): string => `
  (func (export "${name}") (param $hash i32) (param $value i32) (param $adds i32) ${key.parameters} (result i32)
    ${LOCALS} (local $sum i64) (local $result i32)
    (local.set $result (i32.const ${UNDECIDED}))
    (block $undecided
      (block $absent
        ${locate(key)}
        (br_if $undecided
          (i32.atomic.rmw.cmpxchg offset=${4 * LOCK} (local.get $segment) (i32.const 0) (global.get $heldWord)))
        (block $done
          ;; The slot was found without the lock. It is still the key's if the version holds and it has not been deleted.
          (br_if $done (i32.eqz ${isCurrent}))
          (br_if $done (i32.ne ${load("$slot", 0)} (local.get $first)))
          (local.set $sum
            (i64.add (i64.extend_i32_s (local.get $value))
              (i64.extend_i32_s (select ${load("$cell", 0)} (i32.const 0) (local.get $adds)))))
          (br_if $done (i64.ne (local.get $sum) (i64.extend32_s (local.get $sum))))
          (br_if $done ${isReserved("(i32.wrap_i64 (local.get $sum))")})
          (i32.atomic.store (local.get $cell) (local.tee $result (i32.wrap_i64 (local.get $sum)))))
        ;; If a waiter has put a flag on the lock, it has to be woken.
        (if
          (i32.ne (global.get $heldWord)
            (i32.atomic.rmw.cmpxchg offset=${4 * LOCK} (local.get $segment) (global.get $heldWord) (i32.const 0)))
          (then (call $unlock (i32.add (i32.shr_u (local.get $segment) (i32.const 2)) (i32.const ${LOCK})))))))
    (local.get $result))`;

export const KERNEL_SOURCE = `
  (module
    (import "map" "memory" (memory 1 32768 shared))
    (import "map" "segmentMask" (global $segmentMask i32))
    (import "map" "heldWord" (global $heldWord i32))
    (import "map" "unlock" (func $unlock (param i32)))
    ${read("readInteger", INTEGER_KEY)}
    ${read("readString", STRING_KEY)}
    ${write("writeInteger", INTEGER_KEY)}
    ${write("writeString", STRING_KEY)})`;
