import WiFi from "embedded:network/interface/wifi";
import type { Host } from "../../../src/ports/host.ts";
import type { LinkOptions } from "./options.ts";

/** ECMA-419's states of a connection. */
const Connection = Object.freeze({ disconnected: 200, associated: 400, addressed: 500 });

const RETRY_DELAY = 2000;

/** An attempt that has led nowhere for this long is given up, and another is made. */
const ATTEMPT_TIMEOUT = 30_000;

/** Options of `startWiFi`. */
export interface WiFiOptions extends LinkOptions {
  readonly ssid: string;
  /** Left out for an open network. */
  readonly password?: string;
}

/** Joins a Wi-Fi network, and joins it again whenever it is lost, for ever. */
export function startWiFi(host: Host, options: WiFiOptions): void {
  const { clock } = host;
  const { ssid: SSID, password } = options;
  const retry = clock.alarm(attempt);
  const wifi = new WiFi({
    onChanged() {
      if (wifi.connection >= Connection.addressed) options.onUp?.();
      else if (wifi.connection <= Connection.disconnected) retry.set(clock.now() + RETRY_DELAY);
    },
  });

  function attempt(): void {
    if (wifi.connection >= Connection.associated) return;
    const idle = wifi.connection <= Connection.disconnected;
    retry.set(clock.now() + (idle ? ATTEMPT_TIMEOUT : RETRY_DELAY));
    try {
      if (idle) wifi.connect(password ? { SSID, password } : { SSID });
      else wifi.disconnect();
    } catch {
      retry.set(clock.now() + RETRY_DELAY);
    }
  }

  if (options.static) wifi.configure({ static: options.static });
  if (SSID === "") host.warn("This firmware was built without WIFI_SSID, so it joins no network.");
  else attempt();
}
