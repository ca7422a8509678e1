import type { Clock } from "../../../src/ports/clock.ts";
import { type DatagramSocket, Endpoint, type Udp } from "../../../src/ports/datagram.ts";
import type { HostName } from "./host-name.ts";
import { MessageReader } from "./reader.ts";

export const PORT = 5353;
/** 224.0.0.251 */
const GROUP = 0xe00000fb;

export interface Task {
  /** The message and its sender are lent until it returns. */
  hear(message: MessageReader, from: Endpoint): void;
  /** The link has come up, and may be another one. */
  restart(): void;
  /** Says goodbye before the box takes another name. A search has nothing to withdraw. */
  withdraw?(): void;
}

/** The socket that a device's announcements and searches share. It is open while there are any. */
export class Station {
  /** The name that the box has been given, and the one that it answers to until then. */
  name: string | undefined = undefined;
  defaultName: string | undefined = undefined;
  /** Claims that name. The first announcement makes it, and it ends with the last. */
  host: HostName | undefined = undefined;
  private readonly tasks: Task[] = [];
  private readonly reader = new MessageReader();
  private readonly group = new Endpoint().setIpv4(GROUP, PORT);
  private socket: DatagramSocket | undefined = undefined;

  /** `address` gives the device's IPv4 address, once it has one. */
  constructor(
    readonly clock: Clock,
    private readonly udp: Udp,
    readonly address: () => string | undefined,
    readonly warn: (message: string) => void,
  ) {}

  add(task: Task): void {
    this.tasks.push(task);
    try {
      this.socket ??= this.open();
    } catch (error) {
      this.warn(`Multicast DNS failed: ${String(error)}`);
    }
    task.restart();
  }

  remove(task: Task): void {
    const { tasks } = this;
    if (tasks.includes(task)) tasks.splice(tasks.indexOf(task), 1);
    if (task === this.host) this.host = undefined;
    if (!tasks.some((each) => "withdraw" in each && each !== this.host)) this.host?.close();
    if (tasks.length > 0) return;
    this.socket?.close();
    this.socket = undefined;
  }

  restart(except?: Task): void {
    for (const task of this.tasks) if (task !== except) task.restart();
  }

  rename(name: string): void {
    if (name === this.name) return;
    for (const task of this.tasks) task.withdraw?.();
    this.name = name;
    this.restart();
  }

  send(message: Uint8Array, end = message.length, to = this.group): void {
    this.socket?.send(message, 0, end, to);
  }

  private open(): DatagramSocket {
    const socket = this.udp.open({
      service: "mdns",
      port: PORT,
      multicast: true,
      onDatagram: (bytes, start, end, from) => this.receive(bytes, start, end, from),
    });
    socket.join(this.group);
    return socket;
  }

  private receive(bytes: Uint8Array, start: number, end: number, from: Endpoint): void {
    const { reader, tasks } = this;
    // RFC 6762 §6: a response from any other port is to be ignored.
    if (!reader.open(bytes, start, end) || (reader.isResponse && from.port !== PORT)) return;
    for (let index = 0; index < tasks.length; index++) {
      reader.rewind();
      tasks[index].hear(reader, from);
    }
  }
}
