// The part of `cinderwire update` that deals with the device: its password, and its trial.

import { setTimeout as sleep } from "node:timers/promises";
import { findSecret, SECRETS_FILE } from "../../../hosts/secrets/secrets.ts";
import { Outcome } from "../../../src/update/format.ts";
import { goesOnTrial, Refusal, sendUpdate, TRIAL_SECONDS } from "../../firmware/send-update.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";

/** In this order, since CINDERWIRE_PASSWORD may be set for another service of the device. */
const SECRETS = ["UPDATE_PASSWORD", "CINDERWIRE_PASSWORD"];

const RETRY_SECONDS = 3;
/** A trial can spend as long again without an address. */
const MAX_RETRIES = (2 * TRIAL_SECONDS) / RETRY_SECONDS;

export interface DeliveryFlags {
  readonly password?: string;
  readonly json?: boolean;
}

/** The password for a device, and where the user gave it. */
export function updatePassword(flags: DeliveryFlags): { text: string; source: string } {
  if (flags.password !== undefined) return { text: flags.password, source: "--password" };
  for (const source of SECRETS) {
    const text = findSecret(source);
    if (text) return { text, source };
  }
  throw new Error(
    "An update needs the device's password. Give --password, " +
      `or set ${SECRETS.join(" or ")} in the environment or in ${SECRETS_FILE}.`,
  );
}

/** Waits for the trial of an earlier update to end. */
async function sendWhenFree(...args: Parameters<typeof sendUpdate>): Promise<void> {
  for (let retries = 0; ; retries++) {
    try {
      return await sendUpdate(...args);
    } catch (error) {
      const isOnTrial = error instanceof Refusal && error.outcome === Outcome.onTrial;
      if (!isOnTrial || retries === MAX_RETRIES) throw error;
    }
    if (retries === 0) printWarning("The device's last update is still on trial. Waiting for it.");
    await sleep(RETRY_SECONDS * 1000);
  }
}

/** Sends an image, and says what becomes of it. */
export async function deliver(
  target: { host: string; port: number },
  image: Uint8Array,
  flags: DeliveryFlags,
): Promise<void> {
  const { text, source } = updatePassword(flags);
  await sendWhenFree(target, image, text).catch((error: unknown) => {
    if (!(error instanceof Refusal && error.outcome === Outcome.wrongPassword)) throw error;
    throw new Error(`${error.message} Set ${source} to the one it has.`, { cause: error });
  });

  const trialSeconds = goesOnTrial(image) ? TRIAL_SECONDS : 0;
  if (flags.json) return printJson({ host: target.host, bytes: image.length, trialSeconds });
  printLine(`${target.host} has checked all ${image.length} bytes, and restarts with them.`);
  printLine(
    trialSeconds > 0
      ? "The update is on trial: leave the power on. Unless it reaches the network and stays up " +
          "for a minute, the firmware before it comes back."
      : "This image knows of no trial, so it is not rolled back if it fails.",
  );
}
