// First contact by cable: a computer learns what the box is, gives it a Wi-Fi network, and is told
// where its page is. Whoever has the cable could flash the board, so no password is asked for.

import { decodeUtf8, isUtf8 } from "../../bytes/utf8.ts";
import { readText, writeText } from "../../device/adjustable.ts";
import type { Tree } from "../../device/state/tree.ts";
import { Status } from "../../device/state/values.ts";
import { fullVersion } from "../../ports/build.ts";
import { type Alarm, NEVER } from "../../ports/clock.ts";
import type { Host } from "../../ports/host.ts";
import type { Link } from "../../ports/link.ts";
import type { Stream } from "../../ports/stream.ts";
import { idAt } from "../hooks.ts";
import { isHostName } from "../names.ts";
import type { NetworkSettings } from "../network.ts";
import { pagePort, pageUrl } from "../page-address.ts";
import { isNoneOrLongEnough } from "../password.ts";
import { Command, ErrorState, Offset, PacketLine, PacketType, State } from "./packets.ts";

/** In ms. ESP Web Tools waits for 45 seconds, and a network's trial lasts 60. */
const JOIN_TIME = 30_000;

/** The host must have a `link`, which is the one that `network` moves. */
export class ImprovSession {
  private readonly line: PacketLine;
  private readonly alarm: Alarm;
  private joinDeadline = NEVER;

  constructor(
    private readonly tree: Tree,
    private readonly host: Host,
    private readonly network: NetworkSettings,
    stream: Stream,
  ) {
    const poll = this.poll.bind(this);
    this.line = new PacketLine(stream);
    this.alarm = host.clock.alarm(poll);
    stream.watch(poll);
    // A link may call while it is being moved, which is from within `poll`.
    this.link.watch(this.alarm.set.bind(this.alarm, 0));
  }

  close(): void {
    this.alarm.close();
    this.line.stream.close();
  }

  private get link(): Link {
    return this.host.link as Link;
  }

  private poll(): void {
    const { line } = this;
    const now = this.host.clock.now();
    while (line.read(now)) {
      try {
        // A line that echoes brings back the box's own packets, which must not be answered.
        if (line.bytes[Offset.type] === PacketType.command) this.answer();
      } finally {
        line.forget();
      }
    }
    if (this.joinDeadline !== NEVER) this.followJoin(now);
    this.alarm.set(this.joinDeadline);
  }

  private answer(): void {
    const { bytes, dataEnd, isIntact } = this.line;
    const fits = Offset.arguments + bytes[Offset.argumentsLength] === dataEnd;
    if (!isIntact || !fits) return this.fail(ErrorState.invalidPacket);
    this.line.report(PacketType.error, ErrorState.none);
    const command = bytes[Offset.command];
    switch (command) {
      case Command.wifiSettings:
        return this.join();
      case Command.state:
        return this.tellState(command);
      case Command.information:
        return this.tellInformation();
      case Command.hostName:
      case Command.deviceName:
        return this.rename(command);
      default:
        return this.fail(ErrorState.unknownCommand);
    }
  }

  private join(): void {
    const { tree, line } = this;
    const { bytes, dataEnd } = line;
    const nameEnd = Offset.arguments + 1 + bytes[Offset.arguments];
    const name = this.textIn(Offset.arguments + 1, nameEnd);
    const password = this.textIn(nameEnd + 1, dataEnd);
    if (!name || password === undefined || nameEnd + 1 + bytes[nameEnd] !== dataEnd) {
      return this.fail(ErrorState.invalidPacket);
    }
    if (!this.link.wireless) return this.fail(ErrorState.unableToConnect);

    const isTaken =
      isNoneOrLongEnough(password) &&
      writeText(tree, idAt(tree, "network/wifi/name"), name) === Status.ok &&
      writeText(tree, idAt(tree, "network/wifi/password"), password) === Status.ok;
    if (!isTaken) return this.giveUp();
    this.joinDeadline = this.host.clock.now() + JOIN_TIME;
    this.tellState(Command.wifiSettings);
    this.network.applyNow();
  }

  /** A link that is moved has no address until it has one on the new network. */
  private followJoin(now: number): void {
    if (this.link.address === undefined) return now < this.joinDeadline ? undefined : this.giveUp();
    this.joinDeadline = NEVER;
    if (this.network.keep()) this.tellState(Command.wifiSettings);
    else this.fail(ErrorState.unknown);
  }

  private giveUp(): void {
    this.joinDeadline = NEVER;
    this.network.takeBack();
    this.line.report(PacketType.state, State.ready);
    this.fail(ErrorState.unableToConnect);
  }

  private tellState(command: number): void {
    const { line } = this;
    const { address, wireless } = this.link;
    if (this.joinDeadline !== NEVER) return line.report(PacketType.state, State.provisioning);
    if (!address) return line.report(PacketType.state, wireless ? State.ready : State.stopped);
    const port = pagePort(this.tree);
    line.report(PacketType.state, State.provisioned);
    line.result(command, port === undefined ? [] : [pageUrl(address, port)]);
  }

  /** ESP Web Tools compares the first two with its manifest, to tell an update from an install. */
  private tellInformation(): void {
    const { tree } = this;
    const { build } = this.host;
    this.line.result(Command.information, [
      tree.model.root.name,
      build ? fullVersion(build) : "",
      build?.hardware ?? "",
      readText(tree, idAt(tree, "name")),
    ]);
  }

  /** A box has one name for both commands. Without an argument they only ask for it. */
  private rename(command: number): void {
    const { tree, line } = this;
    const name = this.textIn(Offset.arguments, line.dataEnd);
    if (name !== "") {
      if (name === undefined || !isHostName(name)) return this.fail(ErrorState.badHostName);
      writeText(tree, idAt(tree, "name"), name);
    }
    line.result(command, [readText(tree, idAt(tree, "name"))]);
  }

  /** Undefined unless it is UTF-8, within the packet, and whole to a driver that ends at a zero. */
  private textIn(start: number, end: number): string | undefined {
    const { bytes, dataEnd } = this.line;
    if (start > end || end > dataEnd || !isUtf8(bytes, start, end)) return undefined;
    const text = decodeUtf8(bytes, start, end);
    return text.includes("\0") ? undefined : text;
  }

  private fail(error: number): void {
    this.line.report(PacketType.error, error);
  }
}
