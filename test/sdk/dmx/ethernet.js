// Stands in for the SDK's Ethernet monitor, which the simulator lacks. The link comes up at once.

export default class Ethernet {
  static gotIP = "gotIP";

  constructor(onNotify) {
    this.onNotify = onNotify;
    this.linkUp();
  }

  linkUp() {
    this.onNotify(Ethernet.gotIP);
  }
}
