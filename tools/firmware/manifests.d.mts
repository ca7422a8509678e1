export const SDK_BASE: readonly string[];

/** The manifests that provide some imports. The package's own are relative to `hosts/xs`. */
export function manifestsFor(imports: readonly string[]): string[];
