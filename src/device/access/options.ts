/** What one service's peers may do. */
export interface AccessRule<Path extends string = string> {
  /**
   * Elements that this service's peers cannot change or call, whatever their own `access` says. A
   * path covers all that lies under it, and `true` covers the whole tree.
   */
  readonly readOnly?: boolean | readonly Path[];
  /** The only addresses that it hears, such as `"10.0.0.7"`, `"10.0.1.0/24"` or `"fd00::/64"`. */
  readonly allow?: readonly string[];
}
