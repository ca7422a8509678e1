// The node `settings`. Control systems store numbers, so new elements go last in their node.

import { setting, SETTINGS_SCHEMA } from "../device/adjustable.ts";
import { type Children, DefinitionError } from "../device/definition/element.ts";
import { func } from "../device/definition/function.ts";
import { node, type NodeDefinition } from "../device/definition/node.ts";
import { boolean, enumeration, integer } from "../device/definition/parameter.ts";
import { type ParameterDefinition, string } from "../device/definition/parameter.ts";
import type { Service } from "../device/service.ts";
import { MAX_NAME_BYTES } from "./names.ts";

/** Pinned, so that a device gains the node without moving those of its other services. */
const NUMBER = 2000;
const FIRST_SERVICE_NUMBER = 100;

export const PASSWORD_BYTES = 64;
const SSID_BYTES = 32;
const SERVER_BYTES = 64;
const ADDRESS_BYTES = "255.255.255.255/30".length;

/** In seconds: how long a change of address waits to be confirmed. */
export const TRIAL_SECONDS = 60;

export const Mode = Object.freeze({ dhcp: 0, static: 1 });

/** What the settings service adds to a device's tree. Other services add further settings to it. */
export type SettingsElements = { readonly settings: NodeDefinition };

function password(description?: string): ParameterDefinition<string> {
  return string({ maxBytes: PASSWORD_BYTES, access: "write", description });
}

/** These are not `persist`, since they are stored only once they are confirmed. */
function onTrial(description: string, maxBytes = ADDRESS_BYTES): ParameterDefinition<string> {
  return string({ maxBytes, access: "readWrite", description });
}

function networkNode(): NodeDefinition {
  return node({
    mode: enumeration(["DHCP", "Static"], { access: "readWrite" }),
    address: onTrial("Static address, like 10.0.0.5/24"),
    gateway: onTrial("Gateway"),
    nameServer: onTrial("Name server"),
    wifi: node({ name: onTrial("Network", SSID_BYTES), password: password() }),
    timeServer: onTrial("Time server", SERVER_BYTES),
    currentAddress: string({ maxBytes: ADDRESS_BYTES, description: "Address in use" }),
    secondsToConfirm: integer({ min: 0, max: TRIAL_SECONDS, unit: "s" }),
    confirm: func({ maxCalls: 1, description: "Keep the new address" }),
  });
}

export function settingsNode(services: readonly Service<string, Children>[]): NodeDefinition {
  const offered = services.filter(({ adjustable = {} }) => Object.keys(adjustable).length > 0);
  const nodes = offered.map(({ name, adjustable = {} }, index) => [
    name,
    node(adjustable, { number: FIRST_SERVICE_NUMBER + index }),
  ]);
  const own = {
    name: setting(string({ maxBytes: MAX_NAME_BYTES })),
    password: setting(password("First password")),
    hasPassword: boolean(),
    changePassword: func({ args: { current: password(), next: password() }, maxCalls: 1 }),
    factoryReset: func({ args: { password: password() }, maxCalls: 1 }),
    network: networkNode(),
  };
  const clash = offered.find(({ name }) => name in own)?.name;
  if (clash) throw new DefinitionError(clash, `settings/${clash} is taken. Rename this service.`);
  const children = { ...own, ...(Object.fromEntries(nodes) as Children) };
  return node(children, { number: NUMBER, description: "Settings", schemas: [SETTINGS_SCHEMA] });
}
