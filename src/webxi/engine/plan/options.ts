import type { StatusType } from "../../codec/format.ts";

/** What a device says of itself under `/WebXi/Device`. */
export interface WebXiIdentity {
  /** "Module" unless given. */
  readonly class?: string;
  /** "Cinderwire" unless given. */
  readonly family?: string;
  /** The device's description or name unless given. */
  readonly description?: string;
  /** The device's name unless given. */
  readonly hostname?: string;
  /** As the maker writes it. */
  readonly serialNumber?: string;
  /** The maker's name for the model. */
  readonly type?: string;
  /** Versions, each as `major.minor.patch.build`. */
  readonly firmware?: string;
  /** The hardware's version. */
  readonly hardware?: string;
  /** The system's version. */
  readonly system?: string;
}

/** What WebXi adds to one element of the tree. */
export interface WebXiNodeOptions {
  /** Its name in the user's language. */
  readonly localName?: string;
  /** Writing to it, or to anything under it, needs one of these licences. */
  readonly licenses?: readonly string[];
  /** Lets it, and all under it, be read without the password. */
  readonly alwaysVisible?: boolean;
  /** Leaves its contents out of a recursive GET from above. */
  readonly recursionExcluded?: boolean;
  /** Tells clients to read again after they change it. */
  readonly changesOtherNodes?: boolean;
  /** With false, it and all under it can be written only while the State is Deactivated. */
  readonly editWhileActivated?: boolean;
  /** With false, changes of it and all under it send no Node messages. */
  readonly reportChange?: boolean;
}

/** A directory of the host that is served under `/WebXi/Files`. */
export interface WebXiDirectory {
  /** On a computer, a relative path starts from the state folder, or else the working folder. */
  readonly path: string;
  /** What clients show beside its name. */
  readonly description?: string;
  /** `"read"` unless given. With `"write"`, clients can add files but not see them. */
  readonly access?: "read" | "write" | "readWrite";
  /** Uploads may fill it up to this size in all: 1 MiB unless given. */
  readonly maxBytes?: number;
}

/** What clients can ask of a device. Each default is given for a microcontroller and a computer. */
export interface WebXiLimits {
  /** Streams at once: 4 on a board, and 32 on a computer. */
  readonly streams?: number;
  /** The buffer of each stream: 1 KiB on a board, and 64 KiB on a computer. */
  readonly streamBytes?: number;
  /** The JSON body of a request: 2 KiB on a board, and 256 KiB on a computer. */
  readonly requestBytes?: number;
  /** The values in that body: 80 on a board, and 16,384 on a computer. */
  readonly requestValues?: number;
  /** The levels of nesting in that body: 12 on a board, and 32 on a computer. */
  readonly requestDepth?: number;
}

/** Options of `webxi`. */
export interface WebXiOptions<Path extends string = string> {
  /** Unless given, 80 on a microcontroller and 8080 on a computer. */
  readonly port?: number;
  /** Guards REST, streams, files and the log. Unless given, `settings/password` does, once set. */
  readonly password?: string;
  /** Serves the device's page. True unless given. */
  readonly page?: boolean;
  /** Announces `_web-xi._tcp` by DNS-SD. */
  readonly announce?: boolean;
  /** DNS names under which browsers reach the device. Addresses and `.local` names always do. */
  readonly hostNames?: readonly string[];
  /** `"meter"` sends what a Type 2245 sends, where that differs from the default, `"document"`. */
  readonly dialect?: "document" | "meter";
  /** The tick of all times: 2^-32 s unless given. */
  readonly timeFamily?: number;
  /** Milliseconds between samples of streamed parameters: 50 unless given. */
  readonly meterInterval?: number;
  /** What `/WebXi/Device` shows. */
  readonly device?: WebXiIdentity;
  /** The licences that are installed, by name. */
  readonly licenses?: Readonly<
    Record<
      string,
      {
        /** What it allows. */
        description: string;
        /** The key that was issued for it. */
        key: string;
      }
    >
  >;
  /** A node to show as `/WebXi/Channels` instead of in the application. */
  readonly channels?: Path;
  /** By status type, the parameter whose number Status messages carry as Value1. */
  readonly statuses?: { readonly [Type in keyof typeof StatusType]?: Path };
  /** Flags, licences and local names, by the path of an element. */
  readonly nodes?: { readonly [Key in Path]?: WebXiNodeOptions };
  /** What `/WebXi/Files` holds, by name. */
  readonly directories?: Readonly<Record<string, WebXiDirectory>>;
  /** What clients can ask of the device. */
  readonly limits?: WebXiLimits;
}
