import SimulatedPin from "cinderwire:simulated-pin";

export default class Analog extends SimulatedPin {
  resolution = 12;
}
