import { boolean, defineDevice, diagnostics, real } from "cinderwire";
import { ember } from "cinderwire/ember";
import { onewire } from "cinderwire/onewire";
import { rules } from "cinderwire/rules";
import { settings } from "cinderwire/settings";
import { update } from "cinderwire/update";
import { webxi } from "cinderwire/webxi";

export default defineDevice({
  name: "rack",
  tree: {
    hottest: real({ unit: "°C", decimals: 1, nullable: true }),
    limit: real({ min: 0, max: 100, default: 35, unit: "°C", access: "readWrite", persist: true }),
    tooHot: boolean({ description: "A thermometer is above the limit" }),
    sensorFault: boolean({ description: "The inlet or the outlet has no reading" }),
  },
  services: [
    onewire({
      channels: [{ pin: 4 }],
      aliases: { inlet: "28.010203040506", outlet: "10.0A0B0C0D0E0F" },
    }),
    ember({ tcp: 9000 }),
    rules([
      { from: "sensors/*/temperature", to: "hottest", via: ["highest"], whenLost: null },
      // With no reading at all this stays as it is, since nothing says that the rack has cooled.
      { from: "hottest", to: "tooHot", via: [{ above: "limit", hysteresis: 1 }] },
      {
        from: ["sensors/inlet/temperature", "sensors/outlet/temperature"],
        to: "sensorFault",
        via: ["lost", "any"],
      },
    ]),
    // The page, on which the box is set up. It takes updates once a password is set there.
    webxi(),
    settings({ resetButton: { pin: 14 } }),
    update(),
    diagnostics(),
  ],
});
