import { boolean, defineDevice, real } from "cinderwire";
import { ember } from "cinderwire/ember";
import { onewire } from "cinderwire/onewire";

/** The alarm ends this many degrees below the limit, so that it does not flutter. */
const HYSTERESIS = 1;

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
  ],
  start({ hottest, limit, tooHot, sensorFault, sensors }) {
    const { places } = sensors;
    const inlet = sensors.get("inlet");
    const outlet = sensors.get("outlet");

    function review(): void {
      let highest: number | null = null;
      for (let index = 0; index < places.length; index++) {
        const celsius = places[index].temperature.get();
        if (celsius !== null && (highest === null || celsius > highest)) highest = celsius;
      }
      hottest.set(highest);
      sensorFault.set(inlet?.temperature.get() === null || outlet?.temperature.get() === null);
      // With no reading at all, nothing says that the rack has cooled.
      if (highest !== null) tooHot.set(highest > limit.get() - (tooHot.get() ? HYSTERESIS : 0));
    }

    for (const place of places) place.temperature.onChange(review);
    limit.onChange(review);
    review();
  },
});
