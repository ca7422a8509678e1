const CAUSES: Readonly<Record<string, string | undefined>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ENOSPC: "the disk is full",
};

/** What the system said of a file that a user named, in words. */
export function fileError(path: string, verb: "read" | "written", error: unknown): Error {
  const { code = "unknown cause" } = error as NodeJS.ErrnoException;
  const cause = CAUSES[code] ?? code;
  return new Error(`${path} cannot be ${verb} (${cause}). Check the path.`, { cause: error });
}
