import type { ElementOptions, Empty, ParameterSet, Templated } from "./element.ts";

/** Options of `func`. */
export interface FunctionOptions<
  Args extends ParameterSet = ParameterSet,
  Result extends ParameterSet = ParameterSet,
> extends Omit<ElementOptions, "schemas"> {
  /** Arguments are described, and validated, as parameters are. */
  readonly args?: Args;
  readonly result?: Result;
  /** How many calls can be under way at once: 4 unless given. Further calls fail. */
  readonly maxCalls?: number;
}

/** What `func` returns. */
export interface FunctionDefinition<
  Args extends ParameterSet = ParameterSet,
  Result extends ParameterSet = ParameterSet,
> extends Templated {
  readonly kind: "function";
  readonly options: FunctionOptions<Args, Result>;
}

/** A function that peers can call. The application answers it in `onInvoke`. */
export function func<Args extends ParameterSet = Empty, Result extends ParameterSet = Empty>(
  options: FunctionOptions<Args, Result> = {},
): FunctionDefinition<NoInfer<Args>, NoInfer<Result>> {
  return { kind: "function", options };
}
