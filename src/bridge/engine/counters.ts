/** The statistics page. Each name is also that of a data object. */
export class Counters {
  [name: string]: number;
  messagesReceived = 0;
  messagesSent = 0;
  /** Truncated, unbalanced, or not marked as parse-able. */
  malformedMessages = 0;
  crcErrors = 0;
  /** There was no room for the message, or for its sender among the peers. */
  droppedMessages = 0;
  duplicateMessages = 0;
  unknownObjects = 0;
  refusedObjects = 0;
  wrongPasswords = 0;
  replyOverflows = 0;
  retries = 0;
  /** The host did not take it, or it was reliable and no acknowledgment came. */
  undeliveredMessages = 0;
  droppedReports = 0;
  /** Bytes on the serial line that belong to no record. */
  serialNoise = 0;
}
