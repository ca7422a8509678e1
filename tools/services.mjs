// The services. The package's exports, the lint rules, the schema and translation of device files,
// the port flags, the reference and the Moddable manifests all follow from this table. In
// JavaScript, because the linter and the package's own build read it too.

export const SERVICES = [
  {
    name: "ember",
    folder: "ember",
    page: "ember.md",
    adapters: ["tcp", "serial"],
    port: { flag: "ember-port", about: "the TCP port of Ember+ (default: 9000)" },
    serial: "Ember+",
  },
  {
    name: "follow",
    folder: "ember",
    page: "ember-consumer.md",
    adapters: ["tcp", "serial"],
    several: "A list follows several providers.",
  },
  {
    name: "webxi",
    folder: "webxi",
    page: "webxi.md",
    adapters: ["http", "tcp"],
    port: { flag: "http-port", about: "the TCP port of WebXi and the page (default: 8080)" },
  },
  {
    name: "sacn",
    folder: "sacn",
    page: "sacn.md",
    adapters: ["udp"],
    port: { flag: "sacn-port", about: "the UDP port of sACN (default: 5568)" },
  },
  { name: "dmx", folder: "dmx", page: "dmx.md", adapters: ["udp", "dmx"], imports: ["sacn"] },
  { name: "onewire", folder: "onewire", page: "onewire.md", adapters: ["onewire"] },
  {
    name: "bridge",
    folder: "bridge",
    page: "bridge.md",
    adapters: ["udp", "serial"],
    imports: ["onewire"],
    port: { flag: "bridge-port", about: "the UDP port of the bridge (default: 19970)" },
    startsLast: true,
  },
  { name: "gpio", folder: "gpio", page: "pins.md", adapters: ["pins"] },
  { name: "rules", folder: "rules", page: "rules.md" },
  {
    name: "update",
    folder: "update",
    page: "firmware.md#updates",
    adapters: ["tcp", "firmware"],
    port: { flag: "update-port", about: "the TCP port of updates (default: 19971)" },
  },
  { name: "settings", folder: "settings", page: "settings.md", adapters: ["store"] },
  { name: "diagnostics", page: "operation.md#diagnostics" },
];

export const entryPointOf = ({ folder }) => (folder ? `cinderwire/${folder}` : "cinderwire");

export const FOLDERS = [...new Set(SERVICES.flatMap(({ folder }) => folder ?? []))];

export function neededBy(folder, need) {
  const services = SERVICES.filter((service) => service.folder === folder);
  return [...new Set(services.flatMap((service) => service[need] ?? []))];
}
