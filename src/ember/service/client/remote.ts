// What users see of a mirrored tree. The objects are live: they change as the provider reports.

import type { PlainValue } from "../../../bytes/value.ts";
import type { ParameterTypeName } from "../../codec/display/display.ts";
import type { FunctionContents, MatrixContents, NodeContents } from "../../codec/glow/message.ts";
import type { ParameterContents } from "../../codec/glow/message.ts";

interface Remote<Kind, Contents> {
  readonly kind: Kind;
  /** Its identifier, or `#3` for element 3 if a path cannot spell that or a sibling has it too. */
  readonly name: string;
  /** The names from the root down, as `studio/gain`. The root's is empty. */
  readonly path: string;
  /** The numbers from the root down. They hold for this connection only. */
  readonly numbers: readonly number[];
  readonly parent: RemoteElement | undefined;
  /** Those that have been seen so far, by number. */
  readonly children: readonly RemoteElement[];
  /** As the provider gave them, with what its template adds. */
  readonly contents: Readonly<Contents>;
  /** False if it, or a node above it, is offline. */
  readonly isOnline: boolean;
  /** False while it has only been heard of, as from a change. `contents` may then lack anything. */
  readonly isDescribed: boolean;
  /** Whether its own directory has come to an end. Until then `children` may lack some. */
  readonly isListed: boolean;
}

/** A node of a provider, or the root above its nodes. */
export type RemoteNode = Remote<"node", NodeContents>;

/** A parameter of a provider. */
export interface RemoteParameter extends Remote<"parameter", ParameterContents> {
  readonly type: ParameterTypeName;
  /** An integer is a bigint only where a number would lose digits. Undefined if it gave none. */
  readonly value: PlainValue | undefined;
  /** The value with its enumeration, or its factor or formula and its format, applied. */
  readonly display: string;
}

/** A matrix of a provider. */
export interface RemoteMatrix extends Remote<"matrix", MatrixContents> {
  readonly targets: readonly number[];
  readonly sources: readonly number[];
  /** By target, the sources that are connected. */
  readonly connections: ReadonlyMap<number, readonly number[]>;
}

/** A function of a provider. */
export type RemoteFunction = Remote<"function", FunctionContents>;

/** A template of a provider. What it describes is filled into the elements that refer to it. */
export type RemoteTemplate = Remote<"template", Pick<NodeContents, "identifier" | "description">>;

/** Any element of a mirrored tree. */
export type RemoteElement =
  RemoteNode | RemoteParameter | RemoteMatrix | RemoteFunction | RemoteTemplate;

/** Something that a provider has reported. */
export type RemoteChange =
  | { readonly type: "value"; readonly element: RemoteParameter }
  | { readonly type: "connection"; readonly element: RemoteMatrix; readonly target: number }
  | { readonly type: "online"; readonly element: RemoteElement };
