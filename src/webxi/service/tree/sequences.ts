import { memberName } from "../../../bytes/enumeration.ts";
import { freezeGenerators } from "../../../bytes/generator.ts";
import { SampleType } from "../../../bytes/sample.ts";
import { Kind } from "../../../device/model/shape.ts";
import type { Series } from "../../engine/plan/series.ts";
import type { Resource } from "../rest/resource.ts";
import type { Site } from "../site.ts";
import { Branch, facts } from "./facts.ts";

/** The descriptors of chapter 11. Each sequence has a table and a quality of its own. */
export function descriptorsOf({ plan, time, tree }: Site, series: Series): Record<string, unknown> {
  const { shape, id } = series;
  const declared = shape.kind === Kind.sequence ? shape : undefined;
  const measured = shape.kind === Kind.sequence ? shape.options : shape;
  const rate = declared ? tree.feeds.clocks[declared.slot]?.rate : 1000 / plan.meterInterval;
  const factor = shape.kind === Kind.parameter ? (shape.factor ?? 1) : 1;
  return {
    Name: shape.name,
    Description: shape.description,
    DataType: memberName(SampleType, declared?.type ?? SampleType.Double),
    VectorLength: declared && declared.vectorLength > 1 ? declared.vectorLength : undefined,
    Unit: measured.unit,
    Scale: declared?.scale ?? 1 / factor,
    Offset: declared?.offset ?? 0,
    PeriodTime: rate ? Math.round(time.rate / rate) : 0,
    ValueRate: rate && Math.ceil(rate),
    TimeFamily: plan.timeFamily,
    TableId: id,
    QualityId: id,
    Direction: series.toDevice ? "ToDevice" : "FromDevice",
    MessageFormat: declared?.options.format ?? "Raw",
    ...declared?.options.descriptors,
  };
}

function* members(site: Site, group: string): Generator<Resource> {
  for (const series of site.plan.series) {
    if (series.group !== group) continue;
    yield new Branch(String(series.id), () => facts(descriptorsOf(site, series)));
  }
}

function groups(site: Site): Resource[] {
  const names = new Set(site.plan.series.map(({ group }) => group));
  return [...names].map((group) => new Branch(group, () => members(site, group)));
}

/** `/WebXi/Sequences`, at application, group and id, which is where HBK's clients look (§4.4). */
export function sequencesOf(site: Site): Resource {
  const application = new Branch(site.plan.model.root.name, () => groups(site));
  return new Branch("Sequences", () => [application], "What can be streamed");
}

freezeGenerators(members);
