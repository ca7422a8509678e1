import type { Clock } from "../../../src/ports/clock.ts";
import { type DatagramSocket, Endpoint, type Udp } from "../../../src/ports/datagram.ts";
import { MessageReader } from "./reader.ts";

const PORT = 5353;
/** 224.0.0.251 */
const GROUP = 0xe00000fb;

export interface Task {
  /** The message and its sender are lent until it returns. */
  hear(message: MessageReader, from: Endpoint): void;
  /** The link has come up, and may be another one. */
  restart(): void;
}

/** The socket that a device's announcements and searches share. It is open while there are any. */
export class Station {
  private readonly tasks: Task[] = [];
  private readonly reader = new MessageReader();
  private readonly group = new Endpoint().setIpv4(GROUP, PORT);
  private socket: DatagramSocket | undefined = undefined;

  /** `address` gives the device's IPv4 address, once it has one. */
  constructor(
    readonly clock: Clock,
    private readonly udp: Udp,
    readonly address: () => string | undefined,
    private readonly warn: (message: string) => void,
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
    if (tasks.length > 0) return;
    this.socket?.close();
    this.socket = undefined;
  }

  restart(): void {
    for (const task of this.tasks) task.restart();
  }

  send(message: Uint8Array): void {
    this.socket?.send(message, 0, message.length, this.group);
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
