import { NONE } from "../bytes/bit-set.ts";
import { type AccessRule, RestrictedService } from "./access/restricted-service.ts";
import { SETTINGS } from "./adjustable.ts";
import { type Children, DefinitionError, type ElementOptions } from "./definition/element.ts";
import type { Empty, PathOf } from "./definition/element.ts";
import type { Handles, NodeHandle } from "./handles/handles.ts";
import { compile } from "./model/compile.ts";
import type { Model } from "./model/model.ts";
import type { PreparedService, Service } from "./service.ts";
import type { Runtime } from "./timers.ts";

type AnyService = Service<string, Children>;

/** The elements that a list of services adds to the tree. */
type ElementsOf<Services> = Services extends readonly [
  { readonly elements?: infer Elements },
  ...infer Rest,
]
  ? NonNullable<Elements> & ElementsOf<Rest>
  : Empty;

/** The application's handle on a whole device. */
export type DeviceHandle<Tree> = Handles<Tree> & NodeHandle;

/** What `defineDevice` takes. */
export interface DeviceOptions<Tree extends Children, Services> extends ElementOptions {
  /** The name of the root node. */
  readonly name: string;
  readonly tree: Tree;
  readonly services?: Services;
  /** Narrows what the peers of a service may do, by its name, such as `"ember"` or `"sacn"`. */
  readonly access?: Readonly<
    Record<string, AccessRule<NoInfer<PathOf<Tree & ElementsOf<Services>>>>>
  >;
  /**
   * The application: sets first values, and attaches listeners and timers. Where a setting has a
   * stored value, that outlasts what is set here, and the listeners hear of it afterwards.
   */
  readonly start?: (device: DeviceHandle<Tree & ElementsOf<Services>>, runtime: Runtime) => unknown;
}

/** A device that has been checked and compiled, and can be started any number of times. */
export interface DeviceDefinition<Tree = Children> {
  readonly name: string;
  /** The compiled tables. Their layout is not part of the public interface. */
  readonly model: Model;
  readonly services: readonly {
    readonly name: string;
    readonly prepared: PreparedService;
    readonly essential?: boolean;
  }[];
  start?(device: DeviceHandle<Tree>, runtime: Runtime): unknown;
}

function checkNames(services: readonly AnyService[], access: object): void {
  const names = services.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice) throw new DefinitionError(twice, "this service is listed twice. Merge the two.");
  const unknown = Object.keys(access).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new DefinitionError(
    "access",
    `"${unknown}" is not among the services: ${names.join(", ")}.`,
  );
}

function checkPaths(service: AnyService, model: Model): void {
  const missing = service.paths?.find((path) => model.find(path) === NONE);
  if (missing !== undefined) {
    throw new DefinitionError(service.name, `"${missing}" is not in the tree. Check the path.`);
  }
}

/** XS spends RAM on each preloaded object that is not frozen, in case it is ever changed. */
function freezeAll<Top extends object>(top: Top): Top {
  const reached = new Set<object>([top]);
  for (const object of reached) {
    for (const member of Object.values(Object.freeze(object)) as unknown[]) {
      if (typeof member === "object" && member && !ArrayBuffer.isView(member)) reached.add(member);
    }
  }
  return top;
}

/** Checks a device's description and compiles it. A mistake throws a `DefinitionError`. */
export function defineDevice<
  Tree extends Children,
  const Services extends readonly Service<NoInfer<PathOf<Tree>>, Children>[] = [],
>(options: DeviceOptions<Tree, Services>): DeviceDefinition<Tree & ElementsOf<Services>> {
  const services: readonly AnyService[] = options.services ?? [];
  const access: Readonly<Record<string, AccessRule | undefined>> = options.access ?? {};
  checkNames(services, access);
  const added = services.map((each) => each.elementsBeside?.(services) ?? each.elements ?? {});
  const model = compile(options, added);
  const prepare = (service: AnyService): PreparedService => {
    checkPaths(service, model);
    const rule = access[service.name];
    if (!rule) return service.prepare(model);
    return new RestrictedService(service, rule, model);
  };
  // Other services read the name and the password as they start.
  const inOrder = [
    ...services.filter(({ name }) => name === SETTINGS),
    ...services.filter(({ name }) => name !== SETTINGS),
  ];
  return freezeAll({
    name: options.name,
    model,
    services: inOrder.map((service) => ({
      name: service.name,
      prepared: prepare(service),
      ...(service.essential && { essential: true }),
    })),
    start: options.start,
  });
}
