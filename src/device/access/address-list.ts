import { Endpoint } from "../../ports/datagram.ts";
import { readAddress } from "../../ports/endpoint-text.ts";
import { DefinitionError } from "../definition/element.ts";

const WORD_BITS = 32;
const ADDRESS_BITS = 128;

/** How a socket that speaks both versions names an IPv4 peer. */
const MAPPED_PREFIX = "::ffff:";

/** An address, of which the first `bits` count. IPv4 lies in the last 32 of the 128. */
interface Network {
  readonly address: Endpoint;
  readonly bits: number;
}

function readPeer(text: string, target: Endpoint): boolean {
  const mapped = text.toLowerCase().startsWith(MAPPED_PREFIX) && text.includes(".");
  return readAddress(mapped ? text.slice(MAPPED_PREFIX.length) : text, 0, target);
}

function parseNetwork(text: string, place: string): Network {
  const [host, prefix, ...rest] = String(text).split("/");
  const address = new Endpoint();
  const known = readPeer(host, address) && address.zone === undefined && rest.length === 0;
  const longest = address.version === 4 ? WORD_BITS : ADDRESS_BITS;
  const length = prefix === undefined ? longest : Number.parseInt(prefix, 10);
  if (known && length >= 0 && length <= longest && (prefix ?? `${length}`) === `${length}`) {
    return { address, bits: ADDRESS_BITS - longest + length };
  }
  const remedy = "Write it like 10.0.0.7, 10.0.1.0/24 or fd00::/64.";
  throw new DefinitionError(place, `"${text}" is no address or network. ${remedy}`);
}

/** Whether two words agree in their first `bits`, of which there may be none or too many. */
function agree(left: number, right: number, bits: number): boolean {
  return bits <= 0 || (left ^ right) >> Math.max(0, WORD_BITS - bits) === 0;
}

function contains({ address, bits }: Network, peer: Endpoint): boolean {
  return (
    address.version === peer.version &&
    agree(address.word0, peer.word0, bits) &&
    agree(address.word1, peer.word1, bits - WORD_BITS) &&
    agree(address.word2, peer.word2, bits - 2 * WORD_BITS) &&
    agree(address.word3, peer.word3, bits - 3 * WORD_BITS)
  );
}

/** Addresses and networks, checked when the device is defined. */
export class AddressList {
  private readonly networks: readonly Network[];

  constructor(texts: readonly string[], place: string) {
    this.networks = texts.map((text) => parseNetwork(text, place));
  }

  /** Allocates nothing. */
  has(peer: Endpoint): boolean {
    for (let index = 0; index < this.networks.length; index++) {
      if (contains(this.networks[index], peer)) return true;
    }
    return false;
  }

  /** A peer whose address is unknown is on no list. */
  hasText(text: string | undefined): boolean {
    const peer = new Endpoint();
    return text !== undefined && readPeer(text, peer) && this.has(peer);
  }
}
