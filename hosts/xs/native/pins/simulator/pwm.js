import SimulatedPin from "cinderwire:simulated-pin";

export default class PWM extends SimulatedPin {
  resolution = 10;
}
