// The code of a device, as something to read and to watch while it runs.

import type { Function as FunctionNode, Node, Program } from "estree";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { treeOf } from "../../src/device/handles/handles.ts";
import type { LoadedDevice } from "./load.ts";

/** Something wrong in a device's code. */
export interface Finding {
  /** `file:line:column`. */
  readonly place: string;
  readonly text: string;
}

export function describe({ place, text }: Finding): string {
  return `${place}: ${text}`;
}

export async function syntaxOf({ compiled }: LoadedDevice): Promise<Program> {
  const { parseAst } = await import("rollup/parseAst");
  return parseAst(compiled.code);
}

/** Rollup's nodes know their place in the text. */
export function spanOf(node: Node): { start: number; end: number } {
  return node as Node & { start: number; end: number };
}

export function childrenOf(node: Node): Node[] {
  const members = (Object.values(node) as unknown[]).flat();
  return members.filter((each): each is Node => typeof (each as Node | null)?.type === "string");
}

export function isFunction(node: Node): node is FunctionNode {
  return node.type.includes("Function");
}

/** Where `start` is in the compiled code. `start` is -1 if the package made it. */
export function spanOfStart({ compiled, definition }: LoadedDevice): ReturnType<typeof spanOf> {
  const text = definition.start?.toString();
  const start = text === undefined ? -1 : compiled.code.indexOf(text);
  return { start, end: start + (text?.length ?? 0) };
}

/**
 * The same device, which tells where its code fails. `around` gets the call of its `start`, to make
 * it under conditions of its own.
 */
export function watched(
  device: LoadedDevice,
  onFault: (finding: Finding) => void,
  around = (start: () => unknown): unknown => start(),
): DeviceDefinition {
  const { definition, compiled } = device;
  if (!definition.start) return definition;
  // Being frozen keeps it out of the estimate of RAM.
  const afterFault = Object.freeze((text: string, cause: unknown) => {
    const place = compiled.originOf(cause) ?? compiled.placeAt(spanOfStart(device).start);
    onFault({ place, text });
  });
  return {
    ...definition,
    start(handles, runtime) {
      treeOf(handles).callbacks.afterFault = afterFault;
      return around(() => definition.start?.(handles, runtime));
    },
  };
}
