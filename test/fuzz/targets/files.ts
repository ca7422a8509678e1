import { decodeText } from "../../../hosts/node/saved-text.ts";
import { WavReader } from "../../../hosts/node/wav.ts";
import { parseAssignments } from "../../../hosts/secrets/assignments.ts";
import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { MemoryStore } from "../../../hosts/sim/store.ts";
import { seal } from "../../../src/device/persistence/record.ts";
import { startDevice } from "../../../src/index.ts";
import { parseFileName } from "../../../src/onewire/codec/tmex.ts";
import { FileProgress, FileReader } from "../../../src/onewire/engine/file-reader.ts";
import { TmexFiles } from "../../../src/onewire/service/tmex-files.ts";
import { JsonDevice } from "../../../tools/device-file/json.ts";
import { Mistake, readText } from "../../../tools/text-file.ts";
import { wav } from "../../support/wav.ts";
import { defineBox } from "../device.ts";
import { attempt, check, isPlainError, type Target } from "../harness.ts";
import * as messages from "../messages/files.ts";
import { row, words } from "../mutation.ts";
import { scratchFile } from "../scratch-file.ts";

const PAGES = 8;

const tmex: Target = {
  name: "TMEX files",
  grammar: messages.tmexMemory,
  quick: 600,
  batch: 20,
  open() {
    const memory = new Uint8Array(32 * PAGES);
    const pageAt = (number) => {
      check(number < PAGES, "only pages that exist are used");
      return memory.subarray(32 * number, 32 * (number + 1));
    };
    const files = new TmexFiles({
      pageCount: PAGES,
      readPage: async (number) => pageAt(number).slice(),
      writePage: async (number, bytes) => pageAt(number).set(bytes),
    });
    const reader = new FileReader(parseFileName("B.2"), new Uint8Array(40));
    function gather(): FileProgress {
      reader.begin(PAGES);
      for (let pages = 1; ; pages++) {
        const progress = reader.accept(pageAt(reader.pageNumber));
        if (progress !== FileProgress.more) return progress;
        check(pages < PAGES, "a chain of pages ends");
      }
    }
    const REFUSED = "refused";
    const settled = (call: Promise<unknown>) =>
      call.then(String, (error) => {
        if (!/iButton|read-only/.test(error.message)) throw error;
        return REFUSED;
      });
    return {
      async take(input) {
        memory.fill(0xff).set(input.subarray(0, memory.length));
        gather();
        check(!/[^ -~]/.test(await settled(files.list())), "names hold no control character");
        const other = await settled(files.read("B.2"));
        if ((await settled(files.write("A.1", Uint8Array.of(1, 2)))) === REFUSED) return false;
        check((await settled(files.read("A.1"))) === "1,2", "what was written reads back");
        await settled(files.write("C.3", Uint8Array.of(3)));
        const isKept = other === REFUSED || other === (await settled(files.read("B.2")));
        check(isKept, "a write spoils no other file");
        return true;
      },
      async prove() {
        await files.format();
        await files.write("B.2", Uint8Array.of(7));
        check(gather() === FileProgress.done && reader.target[0] === 7, "the next file is read");
      },
    };
  },
};

const sounds: Target = {
  name: "WAV files",
  grammar: messages.wav,
  quick: 1000,
  batch: 20,
  open() {
    const file = scratchFile();
    const block = new Int32Array(8);
    const good = wav([5, -5], 48_000);
    function play(bytes: Uint8Array): boolean {
      const reader = attempt(
        () => new WavReader(file.holding(bytes)),
        ({ message }) => message.includes("Save the sound"),
      );
      reader?.fill(block);
      reader?.close();
      check(Math.max(...block) < 2 ** 23 && Math.min(...block) >= -(2 ** 23), "samples fit");
      return reader !== undefined;
    }
    return {
      close: file.close,
      take: play,
      prove: () => check(play(good) && block[1] === -5, "the next file plays"),
    };
  },
};

const settings: Target = {
  name: "stored settings",
  grammar: messages.settings,
  quick: 600,
  batch: 10,
  open() {
    const definition = defineBox();
    const store = new MemoryStore();
    const format: any = { version: 1 };
    let warnings = 0;
    const start = () =>
      startDevice(definition, { clock: new VirtualClock(), store, warn: () => void warnings++ });
    let proofs = 0n;
    return {
      take(input, random) {
        store.write("settings", random.oneIn(20) ? input : seal(format, input));
        warnings = 0;
        const running = start();
        const gain = running.tree.gain.get();
        check(gain >= -128 && gain <= 15, "a stored value is validated");
        check(running.counters().device.applicationFaults === 0, "the application starts");
        running.close();
        return warnings === 0;
      },
      prove() {
        const running = start();
        running.tree.frames.set(++proofs);
        running.close();
        check(start().tree.frames.get() === proofs, "the next setting is kept");
      },
    };
  },
};

const deviceFiles: Target = {
  name: "device files",
  grammar: messages.deviceFile,
  quick: 600,
  batch: 20,
  open() {
    const file = scratchFile();
    const good = Buffer.from('{ "version": 1, "name": "box", "tree": {} }');
    function load(bytes: Uint8Array): boolean {
      const source = attempt(() => readText(file.holding(bytes), () => {}), isPlainError);
      if (source === undefined) return false;
      const device = attempt(
        () => new JsonDevice("device.json", source),
        ({ cause }) => cause instanceof Mistake,
      );
      if (!device) return false;
      // Compiling the module, without running it, shows that no text has become code.
      Function(device.code.replace(/^import .*|^export (default )?/gm, ""));
      return true;
    }
    return { close: file.close, take: load, prove: () => check(load(good), "the next file loads") };
  },
};

const secrets: Target = {
  name: "secrets.env",
  grammar: {
    words: words("#", " #", "=", '"', "'", "`", "\\", "\\n", "\r", "\n", "export ", "\ufeff", "\0"),
    message: (random) =>
      row(...words("A=", random.pick(["door#9", '"a b" # c', "'é'"]), "\n", "B=1\n")),
  },
  quick: 600,
  batch: 20,
  open() {
    function read(bytes: Uint8Array) {
      const saved = attempt(() => decodeText(Buffer.from(bytes), "secrets.env"), isPlainError);
      return saved && parseAssignments(saved.text);
    }
    return {
      take: (input) => read(input)?.length === 2,
      prove: () => check(read(Buffer.from("A=b#c"))?.[0].value === "b#c", "the next file is read"),
    };
  },
};

export const FILE_TARGETS = [tmex, sounds, settings, deviceFiles, secrets];
