import { describe, expect, test } from "vitest";
import { boolean } from "../../src/index.ts";
import { bench, BOX } from "./bench.ts";

const textsOf = ({ lines }) => lines.map(({ text }) => text);
const fill = (log, count) => Array.from({ length: count }, (_, at) => log.write(`line ${at}`));

describe("GET /log", () => {
  test("gives each line with its uptime, and then only what is new", () => {
    const { get, log, clock, warn } = bench({});
    log.write("first");
    clock.advance(1250);
    warn('a "fault"\n');
    expect(get("/log")).toEqual({
      run: log.run,
      next: 2,
      missed: false,
      lines: [
        { time: 0, text: "first" },
        { time: 1.25, text: 'warning: a "fault"\n' },
      ],
    });
    expect(get("/log?After=2")).toMatchObject({ next: 2, missed: false, lines: [] });
    expect(textsOf(get("/log?After=1"))).toEqual(['warning: a "fault"\n']);
  });

  test("says so only if lines after the given one were overwritten", () => {
    const { get, log } = bench({});
    fill(log, 300);
    const missed = ["", "?After=43", "?After=44"].map((query) => get(`/log${query}`).missed);
    expect(missed).toEqual([false, true, false]);
    expect(textsOf(get("/log?After=0"))).toEqual(
      Array.from({ length: 256 }, (_, at) => `line ${44 + at}`),
    );
  });

  test("says so too if they are overwritten while the answer is on its way", () => {
    const { get, log } = bench({});
    fill(log, 256);
    const line = log.line.bind(log);
    log.line = (number) => (number === 100 && fill(log, 110), line(number));
    const { lines, missed, next } = get("/log?After=0");
    expect([lines.length, missed, next]).toEqual([246, true, 256]);
  });

  test("gives all to a client whose number is from before a restart", () => {
    const { get, log } = bench({});
    fill(log, 2);
    expect(textsOf(get("/log?After=900"))).toEqual(["line 0", "line 1"]);
    expect(bench({}).get("/log").run).not.toBe(log.run);
  });

  test.each(["", "-1", "1.5", "x"])("refuses After=%s", (after) => {
    expect(bench({}).send("GET", `/log?After=${after}`).status).toBe(400);
  });

  test("is behind the password, even where the tree is always visible", () => {
    const options = { password: "sesame", nodes: { on: { alwaysVisible: true } } };
    const { send, http } = bench({ on: boolean() }, options);
    const queries = ["", "?Password=wrong", "?Password=sesame"];
    expect(queries.map((it) => send("GET", `/log${it}`).status)).toEqual([401, 401, 200]);
    expect(http.upgrade("/log")).toMatchObject({ status: 401 });
  });

  test("takes no other method, and is not found on a host without a log", () => {
    expect(bench({}).put("/log", 1)).toMatchObject({ status: 405, headers: { allow: "GET" } });
    expect(bench({}, {}, { ports: { log: undefined } }).send("GET", "/log").status).toBe(404);
  });
});

describe("a WebSocket at /log", () => {
  function watching(options = {}, query = "After=0") {
    const box = bench({}, options);
    const link = box.http.upgrade(`/log?${query}`) as any;
    const isOpenAfter = (ms) => (box.clock.advance(ms), !link.closed);
    return { ...box, link, isOpenAfter };
  }

  test("closes when there is a new line, and at once if there already is", () => {
    const { log, isOpenAfter, http, clock } = watching();
    expect(isOpenAfter(10_000)).toBe(true);
    log.write("news");
    expect(isOpenAfter(250)).toBe(false);
    const late = http.upgrade("/log?After=0") as any;
    clock.advance(1);
    expect(late.closed).toBe(true);
  });

  test("is for one client at a time, which loses it by 30 s of silence", () => {
    const { http, link, isOpenAfter } = watching();
    expect(isOpenAfter(20_000)).toBe(true);
    link.write(new Uint8Array(40), 0, 40);
    expect(isOpenAfter(29_000)).toBe(true);
    expect(http.upgrade("/log")).toMatchObject({ status: 503 });
    expect(isOpenAfter(1500)).toBe(false);
    expect(http.upgrade("/log")).toMatchObject({ closed: false });
  });

  test("gives way when the streams need its connection", () => {
    const { stream, http, isOpenAfter } = watching({ limits: { streams: 1 } });
    stream({ MessageTypes: ["Node"] });
    expect(isOpenAfter(250)).toBe(false);
    expect(http.upgrade("/log")).toMatchObject({ status: 503 });
  });

  test("closes when the password changes", () => {
    const { put, isOpenAfter } = watching({ password: "sesame" }, "Password=sesame");
    expect(isOpenAfter(1000)).toBe(true);
    put("/WebXi/Device/Access/Password?Password=sesame", "other");
    expect(isOpenAfter(1)).toBe(false);
  });
});

describe("in safe mode", () => {
  const options = { password: "sesame", announce: true, directories: { a: { path: "a" } } };
  const inSafeMode = () => bench({ on: boolean() }, options, { ports: { safeMode: true } });

  test("the root says so in plain words, to anyone", () => {
    const { status, headers, text } = inSafeMode().send("GET", "/");
    expect([status, headers["content-type"]]).toEqual([200, "text/plain; charset=utf-8"]);
    expect(text).toMatch(/safe mode[^]*cinderwire logs[^]*cinderwire update/);
  });

  test("the log is served behind the password, and nothing else is", () => {
    const { send, http } = inSafeMode();
    expect(send("GET", "/log").status).toBe(401);
    const targets = ["/log", "/WebXi", `${BOX}/on`, "/settings"];
    const statuses = targets.map((it) => send("GET", `${it}?Password=sesame`).status);
    expect(statuses).toEqual([200, 503, 503, 503]);
    expect(http.upgrade("/WebXi/Streams/1?Password=sesame")).toMatchObject({ status: 503 });
  });
});
