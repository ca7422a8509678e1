// Node is told of no change to an interface, so the networks in use are looked at in turns.

import type { IpVersion } from "../../../src/ports/datagram.ts";
import { attach, type Attachment, type Link } from "../interfaces.ts";

const INTERVAL = 500;

export type Warn = (message: string) => void;

/** Something that keeps sockets on a network. */
export interface Follower {
  readonly warn?: Warn;
  /** Called at every turn, changed or not, so that whatever has failed is tried again. */
  follow(links: readonly Link[]): void;
}

function absenceOf({ choice, version, isEverywhere }: Attachment): string {
  if (isEverywhere) return `No interface has a link and an IPv${version} address`;
  return `The network of ${choice} has no link or no IPv${version} address`;
}

/** For a command that has heard nothing: throws if that is for want of a network. */
export function requireLink(bind: string, version: IpVersion): void {
  const attachment = attach(bind, version);
  if (attachment.isLoopback || attachment.links().length > 0) return;
  throw new Error(`${absenceOf(attachment)}, so nothing was heard.`);
}

/** All that follow one choice share a watch, so that a pulled cable is reported once. */
class Watch {
  readonly followers = new Set<Follower>();
  readonly timer = setInterval(() => this.turn(), INTERVAL);
  private isUp: boolean;

  constructor(private readonly attachment: Attachment) {
    this.isUp = attachment.links().length > 0;
  }

  add(follower: Follower): void {
    if (!this.isUp && !this.audience().has(follower.warn)) follower.warn?.(this.news());
    this.followers.add(follower);
  }

  private audience(): Set<Warn | undefined> {
    return new Set([...this.followers].map(({ warn }) => warn));
  }

  private news(): string {
    const { choice, version } = this.attachment;
    if (this.isUp) return `The IPv${version} network of ${choice} is up.`;
    return `${absenceOf(this.attachment)}. Waiting for it: check the cable and the address.`;
  }

  private turn(): void {
    let links: Link[];
    try {
      links = this.attachment.links();
    } catch {
      // Listing takes a descriptor, which a flood of connections may leave none of for a while.
      return;
    }
    for (const follower of this.followers) follower.follow(links);
    const isUp = links.length > 0;
    if (isUp === this.isUp) return;
    this.isUp = isUp;
    for (const warn of this.audience()) warn?.(this.news());
  }
}

const watches = new Map<string, Watch>();

/** Keeps `follower` told of a network, and the process alive. Returns what ends that. */
export function watch(attachment: Attachment, follower: Follower): () => void {
  if (attachment.isLoopback) return () => undefined;
  const key = `${attachment.version} ${attachment.choice}`;
  const shared = watches.get(key) ?? new Watch(attachment);
  watches.set(key, shared);
  shared.add(follower);
  return () => {
    if (!shared.followers.delete(follower) || shared.followers.size > 0) return;
    clearInterval(shared.timer);
    watches.delete(key);
  };
}
