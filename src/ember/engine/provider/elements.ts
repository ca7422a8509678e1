// Writes single elements. Each function writes at most the catalog's `maxWriteBytes`.

import { NO_BYTES, ValueType } from "../../../bytes/value.ts";
import { Kind, type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { Shape } from "../../../device/model/shape.ts";
import { nameOf, pathOf } from "../../../device/state/navigation.ts";
import { INDEFINITE } from "../../codec/ber/tags.ts";
import { GLOW } from "../../codec/glow/glow-2-50.ts";
import { Field, FieldMask, Part } from "../../codec/glow/vocabulary.ts";
import type { Pack } from "./packs.ts";
import type { Peer } from "./peer.ts";

const PATH_TAG = GLOW.layouts[Part.parameter].tags[Field.path];
const VALUE_TAG = GLOW.layouts[Part.parameterContents].tags[Field.value];

function opening(holder: Part, field: Field, type: number): number[] {
  return [GLOW.layouts[holder].tags[field], INDEFINITE, type, INDEFINITE];
}

/**
 * Reports of values are most of all traffic. With indefinite lengths they differ only in path and
 * value, so the rest is copied from here: three openings and three ends, of 4 bytes each.
 */
const REPORT = Uint8Array.from([
  ...opening(Part.message, Field.root, GLOW.layouts[Part.elements].tag),
  ...opening(Part.elements, Field.item, GLOW.layouts[Part.parameter].otherTag),
  ...opening(Part.parameter, Field.contents, GLOW.layouts[Part.parameterContents].tag),
  ...new Uint8Array(3 * 4),
]);

/** Whether a mask asks for the whole of an element. One that is unknown does. */
export function asksForAll(mask: number): boolean {
  return mask < FieldMask.identifier || mask > FieldMask.connections;
}

/** The pack in which a parameter's stream goes to this consumer, if in any. */
export function packOf(peer: Peer, shape: ParameterShape): Pack | undefined {
  return peer.isLegacy ? undefined : peer.shared.catalog.entryOf(shape).pack;
}

/** A packed stream goes by the id of its first parameter, and any other by its own. */
export function streamIdentifierOf(peer: Peer, shape: ParameterShape, id: number): number {
  return packOf(peer, shape)?.parameters[0].first ?? id;
}

function writeEncoded({ writer }: Peer, bytes: Uint8Array): void {
  if (bytes.length > 0) writer.ber.raw(bytes, 0, bytes.length);
}

/** Opens an element by its path, and before it a message unless one is open. */
export function beginQualified(peer: Peer, part: Part, id: number): void {
  const { writer, tree } = peer;
  const { path } = peer.shared;
  if (writer.ber.level === 0) writer.begin(Field.root, Part.elements);
  writer.beginQualified(part, path, pathOf(tree, id, path));
}

/** A provider must send no value from a tree that is offline. */
function writeValue(peer: Peer, shape: ParameterShape, id: number): void {
  if (!shape.readable || shape.type === ParameterType.trigger || !peer.tree.isOnline(id)) return;
  const value = peer.tree.values.read(shape, id, peer.shared.value);
  // Leaving the value out would leave the consumer with the last number.
  if (value.type === ValueType.null && !peer.readsNull) value.setString(NO_BYTES, 0, 0);
  peer.writer.ber.value(VALUE_TAG, value);
}

/** Writes the contents that a field mask asks for. They can be empty. */
export function writeContents(peer: Peer, shape: Shape, id: number, mask: number): void {
  const { writer, tree, shared } = peer;
  const entry = shared.catalog.entryOf(shape);
  if (shape.kind === Kind.template) return writeEncoded(peer, entry.description);

  const all = asksForAll(mask);
  writer.begin(Field.contents, entry.contentsPart);
  if (mask === FieldMask.sparse && entry.sparse) {
    writeEncoded(peer, entry.sparse);
  } else {
    if (all || mask === FieldMask.identifier || mask === FieldMask.tree) {
      writer.value(Field.identifier, nameOf(tree, id, shared.value, shared.bytes));
    }
    if (all || mask === FieldMask.description || mask === FieldMask.tree) {
      writeEncoded(peer, entry.description);
    }
    const withoutNull = peer.readsNull ? undefined : entry.propertiesWithoutNull;
    if (all) writeEncoded(peer, withoutNull ?? entry.properties);
  }
  if (shape.kind === Kind.parameter) {
    if (all || mask === FieldMask.value) writeValue(peer, shape, id);
    if (all && shape.stream) {
      writer.integer(Field.streamIdentifier, streamIdentifierOf(peer, shape, id));
    }
  } else if (all && shape.kind === Kind.node) {
    writer.boolean(Field.isOnline, tree.isOnline(id));
  }
  if (all && (mask === FieldMask.sparse || peer.knowsTemplates)) {
    writeEncoded(peer, entry.templateReference);
  }
  writer.end();
}

/** Writes a parameter with its value alone, and with `whole` a message around it. */
export function writeReport(
  peer: Peer,
  shape: ParameterShape,
  id: number,
  path: Int32Array,
  whole: boolean,
): void {
  const writer = peer.writer;
  const ber = writer.ber;
  if (peer.options.compactLengths) {
    const { level } = ber;
    if (whole) writer.begin(Field.root, Part.elements);
    writer.beginQualified(Part.parameter, path, shape.depth);
    writer.begin(Field.contents, Part.parameterContents);
    writeValue(peer, shape, id);
    ber.end(level);
  } else {
    ber.raw(REPORT, whole ? 0 : 4, 8);
    ber.oid(PATH_TAG, path, shape.depth);
    ber.raw(REPORT, 8, 12);
    writeValue(peer, shape, id);
    ber.raw(REPORT, 12, whole ? 24 : 20);
  }
}

/** Adds a parameter's value to a message, which it opens if need be. */
export function reportValue(peer: Peer, shape: ParameterShape, id: number): void {
  const { path } = peer.shared;
  if (peer.writer.ber.level === 0) peer.writer.begin(Field.root, Part.elements);
  pathOf(peer.tree, id, path);
  writeReport(peer, shape, id, path, false);
}

/** Completes a node that has been opened, with its online state alone. */
export function endWithOnline({ writer }: Peer, online: boolean): void {
  writer.begin(Field.contents, Part.nodeContents);
  writer.boolean(Field.isOnline, online);
  writer.end();
  writer.end();
}
