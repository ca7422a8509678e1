// The layout of the table that drives the kernel `scanGlow`. kernel-glow.c repeats it.

/** Each part has a row that gives, by outer tag, the number of a rule or 0. */
export const ROW_BYTES = 256;
export const PART_BITS = 5;
export const PART_MASK = (1 << PART_BITS) - 1;

/** The part of an item whose tag is not known, and of all within it. */
export const UNKNOWN_PART = 0;

/** Where a rule keeps what. */
export const RuleByte = Object.freeze({
  field: 0,
  /** For the field that gives an element its place, what it is called if it holds a path. */
  pathField: 1,
  /** A bit for each primitive type that it may hold, in two bytes. */
  primitives: 2,
  /** The row of `choices` that gives, by inner tag, the part that it holds. */
  choices: 4,
  /** What `OWN_PART` in that row stands for. */
  part: 5,
  end: 8,
});

export const OWN_PART = 0xff;
/** Beside a part, this says that it takes a place in the tree, one level further down. */
export const DEEPER = 0x40;

export const CHOICE_ROWS = 8;

const rules = (PART_MASK + 1) * ROW_BYTES;
const choices = rules + 256 * RuleByte.end;

/** Where the sections after the parts' rows start. */
export const Grammar = Object.freeze({ rules, choices, end: choices + CHOICE_ROWS * ROW_BYTES });
