/**
 * Lets XS keep generator functions wholly in flash. Its linker freezes the prototype of a class,
 * but not that of a generator, and warns of each.
 */
export function freezeGenerators(...generators: { readonly prototype: unknown }[]): void {
  for (const { prototype } of generators) Object.freeze(prototype);
}
