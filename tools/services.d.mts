export interface ServiceEntry {
  /** The name of the function that makes it, and its key in a device file. */
  readonly name: string;
  /** Its folder in `src`, which is also its entry point. Without one it is in `cinderwire`. */
  readonly folder?: string;
  /** Its page in `docs`. */
  readonly page: string;
  /** The adapters in `hosts/xs` that its Moddable manifest includes. */
  readonly adapters?: readonly string[];
  /** The folders of other services that it may import. */
  readonly imports?: readonly string[];
  /** The flag of `cinderwire run` that moves its port, and that flag's help. */
  readonly port?: { readonly flag: string; readonly about: string };
  /** If `cinderwire run --serial` gives it a line, what the help calls it. */
  readonly serial?: string;
  /** If a device file may give a list of its options, what that means. */
  readonly several?: string;
  /** For one that uses another running service. It adds no elements, so no numbers move. */
  readonly startsLast?: boolean;
}

export const SERVICES: readonly ServiceEntry[];

/** The folders of `src` that hold services. */
export const FOLDERS: readonly string[];

export function entryPointOf(service: ServiceEntry): string;

/** What the services of a folder need between them. */
export function neededBy(folder: string, need: "adapters" | "imports"): string[];
