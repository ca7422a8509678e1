import type { Deadline } from "../deadline.ts";
import type { Memberships } from "./memberships.ts";
import type { ReceiveSettings } from "./options.ts";
import type { ReceiverCounters, ReceiverListener } from "./view.ts";

/** What the universes of one receiver share. */
export interface Context {
  readonly settings: ReceiveSettings;
  readonly listener: ReceiverListener;
  readonly counters: ReceiverCounters;
  readonly memberships: Memberships;
  readonly deadline: Deadline;
}
