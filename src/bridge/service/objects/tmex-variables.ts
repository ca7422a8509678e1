import { ROM_SIZE } from "../../../onewire/codec/rom.ts";

export const MAX_BLOCK_BYTES = 128;

/** Where the variables of the TMEX functions lie. They last from one message to the next. */
export const Variable = Object.freeze({
  depth: 0,
  channel: 1,
  lineControl: 2,
  lineStatus: 3,
  familyCode: 4,
  bitData: 5,
  byteData: 6,
  holdTime: 7,
  serialNumber: 9,
  blockLength: 9 + ROM_SIZE,
  blockData: 10 + ROM_SIZE,
  size: 10 + ROM_SIZE + MAX_BLOCK_BYTES,
});

/** The document names no bits, but its example sets 01001101, so those four have no effect. */
export const LineControl = Object.freeze({ overdrive: 0x02, strongPullUp: 0x10, alarmOnly: 0x20 });
