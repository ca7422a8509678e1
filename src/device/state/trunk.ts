import type { Model } from "../model/model.ts";
import type { Shape } from "../model/shape.ts";
import type { Callbacks } from "./callbacks.ts";
import type { Status, ValueStore } from "./values.ts";

/** What the state of a matrix, a function, a pool or a sequence needs of its `Tree`. */
export interface Trunk {
  readonly model: Model;
  readonly values: ValueStore;
  readonly callbacks: Callbacks;
  parentOf(id: number): number;
  isOnline(id: number): boolean;
  refuse(status: Status): Status;
  changed(shape: Shape, id: number): void;
  note(shape: Shape, id: number): void;
  mark(id: number): void;
  renew(member: number): void;
}
