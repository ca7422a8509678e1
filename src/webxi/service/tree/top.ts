import { freezeGenerators } from "../../../bytes/generator.ts";
import { Flag } from "../../engine/plan/flags.ts";
import type { Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { deviceOf } from "./device.ts";
import { filesOf } from "./directory.ts";
import { NodeResource } from "./elements.ts";
import { Branch } from "./facts.ts";
import { sequencesOf } from "./sequences.ts";
import { StreamsResource } from "./streams.ts";

function visibility({ plan }: Site): number {
  return plan.flags[plan.model.root.index] & Flag.AlwaysVisible;
}

function* sections(site: Site, address: string | undefined): Generator<Resource> {
  const { model, channels } = site.plan;
  const applications = (): Resource[] => [
    new NodeResource(site, model.root.first, model.root.name),
  ];
  yield new Branch("Applications", applications, "The device's own tree", visibility(site));
  if (channels) yield new NodeResource(site, channels.first, "Channels");
  yield sequencesOf(site);
  yield deviceOf(site);
  yield new StreamsResource(site, address);
  if (site.folders.length > 0) yield filesOf(site);
}

/** `/WebXi`, laid out as in chapter 4, for the client at `address`. */
export function topOf(site: Site, address: string | undefined): Resource {
  const children = sections.bind(undefined, site, address);
  return new Branch("WebXi", children, undefined, visibility(site));
}

freezeGenerators(sections);
