import { box, type Bytes, flatten, type Grammar, littleEndian, bigEndian } from "../mutation.ts";
import { type Part, row, text, words } from "../mutation.ts";
import type { Random } from "../random.ts";
import { anyValue, json, JSON_WORDS } from "./json.ts";

export const jsonText: Grammar = { words: JSON_WORDS, message: (random) => json(anyValue(random)) };

const STUDIO = "/WebXi/Applications/studio";
/** XS keeps every property name, so the soak needs all of these to exist from the start. */
const VALUES = {
  ...{ onAir: true, gain: -6, label: "é", frames: 2 ** 60, mode: "Live", key: [1, 2] },
  ...{ router: { 1: 2 }, "router/1": 2, mixer: { 2: [0, 1] }, cards: {}, "lights/house": 1 },
};
const READINGS = ["", "?Recursive", "?Metadata=All,Value", "?Indent&Metadata=Flags", "?Sync=7"];
const ACTIONS = ["identify&Argument=5", "go", "Log&Argument=a+b", "SetFlag&Argument=ReportChange"];
const PLACES = [
  ...["/", "/WebXi/Device", "/WebXi/Device/Log", "/WebXi/Sequences", "/WebXi/Streams/1"],
  ...["/WebXi/Files/logs", "/WebXi/Files/logs/a%20b/x.txt"],
];
const HEADERS = words(
  ...["Host: 10.0.0.1:80", "Origin: http://10.0.0.1:80", "Expect: 100-continue", "Accept: */*"],
  "Accept-Encoding: gzip",
);
const UPGRADE = words("Upgrade: websocket", "Sec-WebSocket-Key: a2V5", "Sec-WebSocket-Version: 13");

const line = (...parts: Part[]) => box((body) => body.concat(13, 10), ...parts);

export function request(method: string, target: string, headers: Bytes[], body?: Part): Part {
  const pieces = target.split(/(?=[/?&=])/).map(text);
  const first = line(text(`${method} `), row(...pieces), text(" HTTP/1.1"));
  const sized = (bytes, length) => text(`Content-Length: ${length}\r\n\r\n`).concat(bytes);
  return row(first, ...headers.map((header) => line(header)), body ? box(sized, body) : line());
}

export const upgrade = (path: string) => request("GET", path, UPGRADE);

function anyRequest(random: Random): Part {
  const headers = random.some(2, () => random.pick(HEADERS));
  const element = random.pick(Object.keys(VALUES));
  const given = random.oneIn(3) ? anyValue(random, 2) : VALUES[element];
  const send = (method, target, value?) =>
    request(method, target, headers, value === undefined ? undefined : json(value));
  switch (random.below(10)) {
    case 0:
      return send("GET", `${STUDIO}/${element}${random.pick(READINGS)}`);
    case 1:
      return send("GET", random.pick(PLACES) + random.pick(READINGS));
    case 2:
      return send("PUT", STUDIO, { [element]: given, gain: -6, router: { 1: 2 } });
    case 3:
      return send("PUT", `${STUDIO}?Action=${random.pick(ACTIONS)}`, random.pick([undefined, {}]));
    case 4:
      return send("POST", "/WebXi/Streams", {
        ConnectionType: random.pick(["Socket", "WebSocket"]),
        Direction: random.pick(["FromDevice", "FromDevice", "ToDevice"]),
        Sequences: random.some(2, () => 1 + random.below(4)),
        MessageTypes: ["SequenceData", "Node", "Status", "Sync", "Debug"],
      });
    case 5:
      return upgrade("/WebXi/Streams/1");
    case 6:
      return random.pick([
        send("POST", "/WebXi/Files/logs/a%20b?Name=x.txt", "contents"),
        send("PUT", "/WebXi/Files/logs?Action=GetArchive"),
        send("PUT", "/WebXi/Streams/1", { Sequences: [1], MessageTypes: ["Node"] }),
        send("DELETE", random.pick(PLACES)),
      ]);
    default:
      return send("PUT", `${STUDIO}/${element}`, given);
  }
}

export const httpRequest: Grammar = {
  words: [
    ...JSON_WORDS,
    ...words("/..", "/%2e%2e", "%", "%00", "%ED%A0%80", "/con", "&", "HEAD ", "\r\n"),
    ...words("Transfer-Encoding: chunked", "Content-Length: 9", " HTTP/1.0"),
  ],
  message: anyRequest,
};

const int16 = (value: number) => littleEndian(2, value);
const int32 = (value: number) => littleEndian(4, value);
const sized = (size: number, part: Part, unit = 1) =>
  box((body, length) => littleEndian(size, Math.floor(length / unit)).concat(body), part);

/** The content of a stream message, by its type (§9.5). */
function contentOf(random: Random, type: number): Part {
  const id = () => int16(1 + random.below(5));
  const values = () => sized(4, row(...random.some(4, () => int16(random.below(2 ** 16)))));
  const name = sized(4, text("/WebXi/é"));
  const many = (format: number, entry: () => Part) => {
    const entries = [entry(), ...random.some(2, entry)];
    return row(int16(entries.length), [format, 0], ...entries);
  };
  switch (type) {
    case 1:
      if (random.oneIn(3)) return many(1, () => row(sized(2, id(), 2), values()));
      return many(0, () => row(id(), values()));
    case 2:
      return many(0, () => row(id(), int16(2), int32(0)));
    case 3:
      return row(name, random.oneIn(2) ? int32(4) : sized(4, text("Paused")));
    case 4:
      return row(id(), id(), int16(random.below(32)), int16(0), int32(1), int32(2), name);
    case 6:
      return many(0, () => row(int32(1), name, sized(4, json(anyValue(random)))));
    case 9:
      return name;
    case 10:
      return many(0, () => row(id(), sized(2, random.bytes(6))));
    case 11:
      return many(0, () => row(id(), sized(2, row(int32(-5), int16(7)), 6)));
    default:
      return int32(1);
  }
}

export function streamMessageOf(type: number, content: Part, added = 0): Part {
  const header = [text("BK"), int16(16 + added), int16(type), littleEndian(6, 0)];
  return row(...header, littleEndian(8 + added, 2 ** 62), sized(4, content));
}

/** A raw block of one sequence. */
export const block = (id: number, values: Bytes) =>
  flatten(streamMessageOf(1, row(int32(1), int16(id), sized(4, values))));

export const streamMessage: Grammar = {
  message(random) {
    const type = random.pick([1, 1, 11, 1 + random.below(12)]);
    return streamMessageOf(type, contentOf(random, type), random.pick([0, 0, 0, 4]));
  },
};

/** A client's frame (RFC 6455 §5.2). */
export function maskedFrame(first: number, payload: Part): Part {
  const key = [0x37, 0xfa, 0x21, 0x3d];
  const wrap = (body: Bytes, length: number) => {
    const long =
      length > 0xffff ? [0xff, ...bigEndian(8, length)] : [0xfe, ...bigEndian(2, length)];
    const masked = body.map((byte, at) => byte ^ key[at & 3]);
    return (length < 126 ? [0x80 | length] : long).concat(key, masked);
  };
  return row([first], box(wrap, payload));
}

export const webSocketFrames: Grammar = {
  message(random) {
    const frame = () =>
      random.oneIn(3)
        ? maskedFrame(random.pick([0x89, 0x89, 0x89, 0x8a, 0x88]), random.bytes(125))
        : maskedFrame(random.pick([0x82, 0x02, 0x80, 0x81]), random.bytes(random.pick([9, 200])));
    return row(frame(), ...random.some(2, frame));
  },
};

export const archive: Grammar = {
  message(random) {
    const paths = random.some(3, () => random.pick(["a", "logs/é.txt", "../x"]));
    const entries = paths.map((path) => {
      const units = Array.from(path, (letter) => int16(letter.charCodeAt(0)));
      const place = [littleEndian(8, random.below(20)), littleEndian(8, random.below(12))];
      return row(sized(2, row(...units), 2), ...place);
    });
    return row(int32(0x72e176fb), int32(0), int32(paths.length), ...entries, random.bytes(30));
  },
};
