// What source.ts and its callers agree on.

/** The longest record of a key that the kernel takes, as arguments: 40 bytes of text. */
export const KERNEL_KEY_WORDS = 11;

// Results are int32, which costs much less to return than a float. So two rare values stand for other outcomes, and
// an entry that really has one of them is left to the core. Both are small enough for an engine not to box them.
/** The kernel has done nothing: ask the core. */
export const UNDECIDED = -0x3ffffffe;
export const ABSENT = -0x3ffffffd;
