import SimulatedPin from "cinderwire:simulated-pin";

export default class Digital extends SimulatedPin {
  static Input = 0;
  static InputPullUp = 1;
  static InputPullDown = 2;
  static Output = 8;
  static Rising = 1;
  static Falling = 2;

  constructor(options) {
    super(options, options.mode === Digital.InputPullUp ? 1 : 0);
    if (options.mode === Digital.Output) this.write(options.initialValue);
  }
}
