import { freezeGenerators } from "../../../bytes/generator.ts";
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { Status } from "../../../device/state/values.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { isLegalPassword, MAX_PASSWORD_BYTES, type Password } from "../rest/password.ts";
import { Code, refuse, requireAccepted } from "../rest/refusal.ts";
import type { Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { stateOf } from "./element.ts";
import { Branch, Fact, facts, textFile } from "./facts.ts";

/** What §4.7 shows in the password's place. */
const HIDDEN = "*****";

function passwordOf(site: Site, password: Password): Resource {
  return {
    name: "Password",
    flags: Flag.WriteOnly,
    describe: () => ({ DataType: "String", MaxLength: MAX_PASSWORD_BYTES }),
    value: () => HIDDEN,
    prepare(text) {
      const { minBytes, barred } = password;
      if (site.readOnly || barred) requireAccepted(site.tree.refuse(Status.readOnly));
      if (!isLegalPassword(text, minBytes) || text === HIDDEN) {
        refuse(
          Code.badRequest,
          `Give a new password of ${minBytes} to ${MAX_PASSWORD_BYTES} bytes.`,
        );
      }
      return () => {
        password.change(text);
        site.passwordChanged();
        return false;
      };
    },
  };
}

function* licenses({ plan }: Site): Generator<Resource> {
  for (const [name, { description, key }] of Object.entries(plan.options.licenses ?? {})) {
    yield new Branch(name, () => facts({ Description: description, Key: key }));
  }
}

function* issues(site: Site): Generator<Resource> {
  const { reports } = site.journal;
  const last = reports.at(-1);
  const none = { Description: "No error recorded", Error: "None" };
  const failed = { Description: "The application is in its Error state", Error: "Application" };
  yield new Branch("Current", () => facts(stateOf(site) === "Error" ? failed : none));
  yield new Branch("Last", () =>
    facts({
      Description: last?.description ?? none.Description,
      Error: last?.error ?? none.Error,
      CorrectiveAction: last ? "Continued" : "None",
      ReportGenerated: last !== undefined,
    }),
  );
  yield new Branch("Reports", () =>
    reports.map(({ time, description }) => textFile(time, [null], `${time} ${description}\n`)),
  );
}

function* details(site: Site): Generator<Resource> {
  const { plan, password, time } = site;
  const { root } = plan.model;
  const device = plan.options.device ?? {};
  yield new Branch("Access", () => (password ? [passwordOf(site, password)] : []));
  yield* facts({
    Class: device.class ?? "Module",
    Family: device.family ?? "Cinderwire",
    Description: device.description ?? root.description ?? root.name,
    Hostname: device.hostname ?? root.name,
    SerialNumber: device.serialNumber,
    Type: device.type,
  });
  const { firmware = "0.0.0.0", hardware, system } = device;
  yield new Branch("Version", () =>
    facts({ Firmware: firmware, Hardware: hardware, System: system }),
  );
  yield new Branch("Licenses", () => licenses(site));
  yield new Fact("TimeFamily", plan.timeFamily, "The size of a tick");
  yield new Fact("StartTime", time.startTicks(), "When the device started, in ticks since 1970");
  yield new Fact("Time", time.text(), "The time in UTC");
  yield new Branch("Issues", () => issues(site));
  const log = site.journal.lines.map((line) => `${line}\n`).join("");
  yield textFile("Log", `File: ${encodeUtf8(log).length}`, log);
}

/** `/WebXi/Device` (§4.6). */
export function deviceOf(site: Site): Resource {
  return new Branch("Device", () => details(site), "The device as a whole");
}

freezeGenerators(licenses, issues, details);
