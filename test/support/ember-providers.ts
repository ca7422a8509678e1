// One small console, served by the provider of each peer library.

import { EmberServer as SofieServer, Model } from "emberplus-connection";
import { EmberLib, EmberServer as EvsServer } from "node-emberplus";

const HOST = "127.0.0.1";
const TARGETS = ["Main", "Backup", "Record"];
const SOURCES = ["Host", "Guest", "Tone"];

/** Ends the connections too, which neither library does. */
function stopper(server) {
  const sockets: any[] = [];
  server.on("connection", (socket) => sockets.push(socket));
  return () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((done) => server.close(done));
  };
}

/** `top` is the number of the top node, and `name` its identifier. */
export async function startSofieProvider({ port = 0, top = 1, name = "desk", host = HOST } = {}) {
  const { NumberedTreeNodeImpl, ParameterType: Type, ParameterAccess: Access } = Model;
  const element = (number, contents, children?): any =>
    new NumberedTreeNodeImpl(
      number,
      contents,
      children && Object.fromEntries(children.map((it) => [it.number, it])),
    );
  const node = (number, identifier, children?) =>
    element(number, new Model.EmberNodeImpl(identifier), children);
  const parameter = (number, identifier, parameterType, value, rest = {}) => {
    const contents = new Model.ParameterImpl(parameterType, identifier, undefined, value);
    return element(number, Object.assign(contents, { access: Access.ReadWrite }, rest));
  };
  const labels = (names) => names.map((it, n) => parameter(n, `n${n}`, Type.String, it));
  const matrix = Object.assign(new Model.MatrixImpl("router"), {
    ...{ matrixType: Model.MatrixType.OneToN, targetCount: 3, sourceCount: 3 },
    labels: [{ basePath: `${top}.20`, description: "Names" }],
    connections: [0, 1, 2].map((target) => ({ target, sources: [0] })),
  });
  const integers = (...names) => names.map((it) => ({ type: Type.Integer, name: it }));
  const add = new Model.EmberFunctionImpl("add", undefined, integers("a", "b"), integers("sum"));
  const desk = node(top, name, [
    parameter(1, "product", Type.String, "Desk", { access: Access.Read }),
    parameter(2, "onAir", Type.Boolean, false),
    parameter(3, "gain", Type.Real, -6.5),
    parameter(4, "label", Type.String, "Régie"),
    parameter(5, "mode", Type.Enum, 0, { enumeration: "Off\nRehearsal\nLive" }),
    element(6, matrix),
    node(20, "labels", [node(1, "targets", labels(TARGETS)), node(2, "sources", labels(SOURCES))]),
    element(7, add),
    node(8, "empty"),
  ]);

  const server: any = new SofieServer(port, host);
  server.onSetValue = async (it, value) => {
    if (it.contents.access === Access.ReadWrite) server.update(it, { value });
    return it.contents.access === Access.ReadWrite;
  };
  server.onMatrixOperation = async (it, connections) => {
    for (const each of Object.values(connections)) server.updateMatrixConnection(it, each);
  };
  server.onInvocation = async (_, { contents: { invocation } }) => {
    const value = invocation.args[0].value + invocation.args[1].value;
    return { id: invocation.id, success: true, result: [{ type: Type.Integer, value }] };
  };
  await server.init({ [top]: desk });
  const listener = server._server.server;
  const setOnAir = (value) => server.update(desk.children[2], { value });
  return { port: listener.address().port, setOnAir, stop: stopper(listener) };
}

export async function startEvsProvider({ port = 0, top = 1, name = "desk", host = HOST } = {}) {
  const { integer } = EmberLib.ParameterType;
  const parameter = (identifier, type, value, rest = {}) => {
    return { identifier, type, value, access: "readWrite", ...rest };
  };
  const labels = (names) => names.map((value, n) => ({ identifier: `n${n}`, value }));
  const integers = (...names) => names.map((it) => ({ type: integer, name: it }));
  const fromOne = (elements) => elements.map((it, index) => ({ number: index + 1, ...it }));
  const children = fromOne([
    parameter("product", "string", "Desk", { access: "read" }),
    parameter("onAir", "boolean", false),
    parameter("gain", "real", -6.5),
    parameter("label", "string", "Régie"),
    parameter("mode", "enum", 0, { enumeration: "Off\nRehearsal\nLive" }),
    {
      ...{ identifier: "router", type: "oneToN", targetCount: 3, sourceCount: 3 },
      labels: [{ basePath: `${top}.20`, description: "Names" }],
      connections: [0, 1, 2].map((target) => ({ target, sources: [0] })),
    },
    { identifier: "add", func: "sum", arguments: integers("a", "b"), result: integers("sum") },
    { identifier: "empty" },
    {
      // It takes whatever has the next number for a list of default sources.
      number: 20,
      identifier: "labels",
      children: fromOne([
        { identifier: "targets", children: labels(TARGETS) },
        { identifier: "sources", children: labels(SOURCES) },
      ]),
    },
  ]);
  const tree = EvsServer.createTreeFromJSON([{ number: top, identifier: name, children }]);
  // It would take a port of 0 for none given.
  const server: any = new EvsServer({ host, port: String(port) as any, tree });
  server.on("error", () => undefined);
  await server.listen();
  const listener = server.server.server;
  const setOnAir = (value) => server.setValue(tree.getElementByPath(`${top}.2`), value);
  return { port: listener.address().port, setOnAir, stop: stopper(listener) };
}

export const PEER_PROVIDERS = [
  ["emberplus-connection", startSofieProvider],
  ["node-emberplus", startEvsProvider],
] as const;
