import { application, context, Universal } from "../ber/tags.ts";
import { Dtd, type Structure } from "./dtd.ts";

function declare(): Dtd {
  const { boolean, integer, real, string, oid, sequence, set } = Universal;
  const bound = [integer, real, Universal.null];
  const anyValue = [...bound, string, boolean, Universal.octets];
  const anyElement = ["parameter", "node", "command", "matrix", "function", "template"] as const;

  /** An element has a number, and its qualified form has a path in that place. */
  const place = { number: [context(0), integer], path: [context(0), oid] } as const;
  const children = [context(2), "children"] as const;
  const names = { identifier: [context(0), string], description: [context(1), string] } as const;
  const signal: Structure["fields"] = { number: [context(0), integer] };

  // `definite` marks what emberplus-connection, the library of Sofie and Companion, misreads in the
  // indefinite form: it loses the message, or all connections but the first.
  return new Dtd({
    message: {
      tag: 0,
      fields: { root: [application(0), "elements", "streams", "invocationResult"] },
    },
    elements: {
      tag: application(11),
      otherTag: application(4),
      fields: { item: [context(0), ...anyElement] },
    },
    children: { tag: application(4), fields: { item: [context(0), ...anyElement] } },

    node: {
      tag: application(3),
      otherTag: application(10),
      fields: { ...place, contents: [context(1), "nodeContents"], children },
    },
    nodeContents: {
      tag: set,
      fields: {
        ...names,
        isRoot: [context(2), boolean],
        isOnline: [context(3), boolean],
        schemaIdentifiers: [context(4), string],
        templateReference: [context(5), oid],
      },
    },

    parameter: {
      tag: application(1),
      otherTag: application(9),
      fields: { ...place, contents: [context(1), "parameterContents"], children },
    },
    parameterContents: {
      tag: set,
      fields: {
        ...names,
        value: [context(2), ...anyValue],
        minimum: [context(3), ...bound],
        maximum: [context(4), ...bound],
        access: [context(5), integer],
        format: [context(6), string],
        enumeration: [context(7), string],
        factor: [context(8), integer],
        isOnline: [context(9), boolean],
        formula: [context(10), string],
        step: [context(11), integer],
        default: [context(12), ...anyValue],
        type: [context(13), integer],
        streamIdentifier: [context(14), integer],
        enumMap: [context(15), "enumMap"],
        streamDescriptor: [context(16), "streamDescriptor"],
        schemaIdentifiers: [context(17), string],
        templateReference: [context(18), oid],
      },
    },
    enumMap: { tag: application(8), fields: { item: [context(0), "enumEntry"] } },
    enumEntry: {
      tag: application(7),
      fields: { name: [context(0), string], value: [context(1), integer] },
    },
    streamDescriptor: {
      tag: application(12),
      fields: { format: [context(0), integer], offset: [context(1), integer] },
    },

    matrix: {
      tag: application(13),
      otherTag: application(17),
      fields: {
        ...place,
        contents: [context(1), "matrixContents"],
        children,
        targets: [context(3), "targets"],
        sources: [context(4), "sources"],
        connections: [context(5), "connections"],
      },
    },
    matrixContents: {
      tag: set,
      fields: {
        ...names,
        type: [context(2), integer],
        addressingMode: [context(3), integer],
        targetCount: [context(4), integer],
        sourceCount: [context(5), integer],
        maximumTotalConnects: [context(6), integer],
        maximumConnectsPerTarget: [context(7), integer],
        parametersLocation: [context(8), oid, integer],
        gainParameterNumber: [context(9), integer],
        labels: [context(10), "labels"],
        schemaIdentifiers: [context(11), string],
        templateReference: [context(12), oid],
      },
    },
    labels: { tag: sequence, definite: true, fields: { item: [context(0), "label"] } },
    label: {
      tag: application(18),
      fields: { basePath: [context(0), oid], description: [context(1), string] },
    },
    targets: { tag: sequence, definite: true, fields: { item: [context(0), "target"] } },
    target: { tag: application(14), fields: signal },
    sources: { tag: sequence, definite: true, fields: { item: [context(0), "source"] } },
    source: { tag: application(15), fields: signal },
    connections: { tag: sequence, fields: { item: [context(0), "connection"] } },
    connection: {
      tag: application(16),
      definite: true,
      fields: {
        target: [context(0), integer],
        sources: [context(1), oid],
        operation: [context(2), integer],
        disposition: [context(3), integer],
      },
    },

    function: {
      tag: application(19),
      otherTag: application(20),
      fields: { ...place, contents: [context(1), "functionContents"], children },
    },
    functionContents: {
      tag: set,
      fields: {
        ...names,
        arguments: [context(2), "tupleDescription"],
        result: [context(3), "tupleDescription"],
        templateReference: [context(4), oid],
      },
    },
    tupleDescription: { tag: sequence, fields: { item: [context(0), "tupleItem"] } },
    tupleItem: {
      tag: application(21),
      fields: { type: [context(0), integer], name: [context(1), string] },
    },
    tuple: { tag: sequence, fields: { item: [context(0), ...anyValue] } },

    template: {
      tag: application(24),
      otherTag: application(25),
      fields: {
        ...place,
        element: [context(1), "parameter", "node", "matrix", "function"],
        description: [context(2), string],
      },
    },

    command: {
      tag: application(2),
      fields: {
        number: [context(0), integer],
        dirFieldMask: [context(1), integer],
        invocation: [context(2), "invocation"],
      },
    },
    invocation: {
      tag: application(22),
      definite: true,
      fields: { invocationId: [context(0), integer], arguments: [context(1), "tuple"] },
    },
    invocationResult: {
      tag: application(23),
      fields: {
        invocationId: [context(0), integer],
        success: [context(1), boolean],
        result: [context(2), "tuple"],
      },
    },

    streams: { tag: application(6), fields: { item: [context(0), "streamEntry"] } },
    streamEntry: {
      tag: application(5),
      fields: { streamIdentifier: [context(0), integer], value: [context(1), ...anyValue] },
    },
  });
}

/** The DTD of Ember+ 2.50, which also reads every version since 2.5. */
export const GLOW = declare();
