import { BRIDGE_TARGETS } from "./bridge.ts";
import { EMBER_TARGETS } from "./ember.ts";
import { EMBER_FILE_TARGETS } from "./ember-files.ts";
import { FILE_TARGETS } from "./files.ts";
import { IMPROV_TARGETS } from "./improv.ts";
import { NATIVE_TARGETS } from "./native.ts";
import { RECORD_TARGETS } from "./records.ts";
import { SACN_TARGETS } from "./sacn.ts";
import { UPDATE_TARGETS } from "./update.ts";
import { WEBXI_TARGETS } from "./webxi.ts";
import { XS_HTTP_TARGETS } from "./xs-http.ts";
import { XS_MDNS_TARGETS } from "./xs-mdns.ts";

export const TARGETS = [
  ...EMBER_TARGETS,
  ...SACN_TARGETS,
  ...BRIDGE_TARGETS,
  ...WEBXI_TARGETS,
  ...XS_HTTP_TARGETS,
  ...XS_MDNS_TARGETS,
  ...UPDATE_TARGETS,
  ...IMPROV_TARGETS,
  ...FILE_TARGETS,
  ...EMBER_FILE_TARGETS,
  ...RECORD_TARGETS,
  ...NATIVE_TARGETS,
];
