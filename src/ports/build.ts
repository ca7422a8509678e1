/** The program that runs. Its members may allocate. */
export interface Build {
  /** The version of Cinderwire. */
  readonly version: string;
  /** Differs from one firmware image to the next. It is empty where there is no image. */
  readonly id: string;
  /** The board and its chip, such as `wt32_eth01/esp32`, or a computer's system. */
  readonly hardware: string;
}

/** As semantic versioning writes a build: `1.2.0+5f3a9c01d`. */
export function fullVersion({ version, id }: Pick<Build, "version" | "id">): string {
  return id === "" ? version : `${version}+${id}`;
}
