/**
 * The members of a frozen table of constants. Such tables stand in for `enum`, whose compiled form
 * is a mutable variable that XS cannot keep in flash.
 */
export type Member<Table> = Table[keyof Table];

/** The name of a member, for messages. */
export function memberName<Table extends object>(table: Table, member: Member<Table>): string {
  return Object.entries(table).find(([, value]) => value === member)?.[0] ?? String(member);
}
