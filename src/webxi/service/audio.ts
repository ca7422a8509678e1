import { type NodeHandle, serviceOf } from "../../device/handles/handles.ts";
import type { PreparedService, Service } from "../../device/service.ts";
import type { RunningService, Tree } from "../../device/state/tree.ts";
import type { AudioInput, AudioOptions } from "../../ports/audio.ts";
import type { Host } from "../../ports/host.ts";

const NAME = "audio";

class RunningAudio implements RunningService {
  readonly counters = { blocks: 0, gaps: 0 };
  private input: AudioInput | undefined = undefined;

  constructor(
    private readonly tree: Tree,
    private readonly host: Host,
  ) {}

  open(options: AudioOptions): number | undefined {
    if (this.input) throw new Error("The audio input is open already. Open it once, in start.");
    const onBlock = (afterGap: boolean): void => {
      this.counters.blocks++;
      if (afterGap) this.counters.gaps++;
      try {
        options.onBlock(afterGap);
      } catch (error) {
        this.tree.callbacks.fault(this.tree.model.root, error);
      }
    };
    this.input = this.host.audio?.open({ ...options, onBlock });
    return this.input?.sampleRate;
  }

  close(): void {
    this.input?.close();
  }
}

class AudioService implements Service, PreparedService {
  readonly name = NAME;

  prepare(): PreparedService {
    return this;
  }

  start(tree: Tree, host: Host): RunningService {
    return new RunningAudio(tree, host);
  }
}

/** The service that lets the application use the host's audio input, through `openAudio`. */
export function audio(): Service {
  return new AudioService();
}

/** Starts the audio input, and returns its sample rate. Undefined if the host has no input. */
export function openAudio(device: NodeHandle, options: AudioOptions): number | undefined {
  return (serviceOf(device, NAME) as RunningAudio).open(options);
}
