// Makes docs/reference.md from the schema, and so from the comments on the options' types.

import { entryPointOf, SERVICES } from "../services.mjs";

const INTRODUCTION = `# Reference

Every option of a device, its elements and its services, as a [device file](device-files.md) has
them. TypeScript has the same names, with a function in place of \`kind\`: see
[Devices](devices.md). Options in **bold** are required. \`*\` stands for a name of your choice,
and \`[]\` for an entry of a list. A boolean is false unless its row says otherwise.
\`npm run generate\` makes this page from the schema.`;

const TYPE_NAMES = { string: "text", array: "list" };

const formsOf = (schema) => schema.anyOf?.flatMap(formsOf) ?? [schema];

function typeOf(schema) {
  const names = formsOf(schema).flatMap((form) => {
    if (form.$ref) return form.$ref.split("/").at(-1).toLowerCase();
    if (form.enum) return form.enum.map((value) => `\`${JSON.stringify(value)}\``);
    if (form.properties?.secret) return "[secret](device-files.md#secrets)";
    if (form.items) return `list of ${typeOf(form.items)}`;
    const member = form.additionalProperties;
    return member ? `${typeOf(member)} by name` : (TYPE_NAMES[form.type] ?? form.type);
  });
  return new Intl.ListFormat("en-GB", { type: "disjunction" }).format(new Set(names));
}

/** A row for each option, with those within it below. Forms of one object share their rows. */
function rowsOf(schema, path = "") {
  const forms = formsOf(schema).filter((form) => !form.properties?.secret);
  const objects = forms.filter((form) => form.properties);
  const within = (name) => (path ? `${path}.${name}` : name);
  const names = new Set(objects.flatMap((form) => Object.keys(form.properties)));
  const isUndescribed = (form) => Object.values(form.properties).every((it) => !it.description);
  // The members of a table of names, such as WebXi's status types, need no row each.
  if (objects.length > 0 && objects.every(isUndescribed)) {
    const listed = [...names].map((name) => `\`${name}\``).join(", ");
    const type = typeOf({ anyOf: Object.values(objects[0].properties) });
    return [`| \`${within("*")}\` | ${type} | For ${listed} |`];
  }
  const own = [...names].flatMap((name) => {
    const anyOf = objects.flatMap((form) => form.properties[name] ?? []);
    const isRequired = objects.every((form) => form.required?.includes(name));
    const option = isRequired ? `**\`${within(name)}\`**` : `\`${within(name)}\``;
    const meaning = [...new Set(anyOf.flatMap((form) => form.description ?? []))].join(" ");
    const cells = [option, typeOf({ anyOf }), meaning.replaceAll("|", "\\|")];
    return [`| ${cells.join(" | ")} |`, ...rowsOf({ anyOf }, within(name))];
  });
  const entries = forms.flatMap(({ items, additionalProperties: member }) => [
    ...(items && !objects.length ? rowsOf(items, `${path}[]`) : []),
    ...(member ? rowsOf(member, within("*")) : []),
  ]);
  return [...new Set([...own, ...entries])];
}

function section(title, text, rows) {
  const table = ["| Option | Takes | Meaning |", "| --- | --- | --- |", ...rows].join("\n");
  return [title, text, rows.length > 0 && table].filter(Boolean).join("\n\n");
}

/** The rows that all of some kinds have stand once, before those of each kind. */
function elementSections({ Element, Parameter }) {
  const kindOf = (form) => form.properties.kind.enum[0];
  const kinds = new Map(
    formsOf(Element).map((form) => [
      kindOf(form),
      rowsOf(form).filter((row) => !row.includes("`kind`")),
    ]),
  );
  const parameters = formsOf(Parameter).map(kindOf);
  const sharedBy = (names) =>
    kinds.get(names[0]).filter((row) => names.every((name) => kinds.get(name).includes(row)));
  const ofAll = sharedBy([...kinds.keys()]);
  const valued = parameters.filter((kind) => kind !== "trigger");
  const ofValued = sharedBy(valued);
  const without = (rows, shared) => rows.filter((row) => !shared.includes(row));
  return [
    section("## Elements", "Every kind has these.", ofAll),
    section("### Parameters", `These are for ${valued.join(", ")}.`, without(ofValued, ofAll)),
    ...[...kinds].map(([kind, rows]) =>
      section(`### \`${kind}\``, "", without(rows, valued.includes(kind) ? ofValued : ofAll)),
    ),
  ];
}

/** Options that it shares with a service on which it builds are not repeated. */
function serviceSection(service, schemas) {
  const { name, page, imports = [] } = service;
  const rows = rowsOf(schemas[name]);
  const base = imports.find((other) => rowsOf(schemas[other]).every((row) => rows.includes(row)));
  const shared = base ? rowsOf(schemas[base]) : [];
  const text = [
    schemas[name].description,
    `It is in \`${entryPointOf(service)}\`, and has [its own page](${page}).`,
    ...(base ? [`It also takes all options of [\`${base}\`](#${base}).`] : []),
  ];
  return section(
    `### \`${name}\``,
    text.join(" "),
    rows.filter((row) => !shared.includes(row)),
  );
}

export function makeReference({ properties, definitions, ...top }) {
  const { services, ...others } = properties;
  const sections = [
    INTRODUCTION,
    section("## The device", "", rowsOf({ ...top, properties: others })),
    ...elementSections(definitions),
    "## Services",
    ...SERVICES.map((service) => serviceSection(service, services.properties)),
  ];
  return `${sections.join("\n\n")}\n`;
}
