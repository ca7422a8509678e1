import { count } from "../../xs/meter.ts";
import { Listening, twoDesks } from "../sacn-traffic.ts";

const ROUNDS = 100;

const [first, second, ...packets] = twoDesks(1);
const listening = new Listening();
listening.take(first);
listening.take(second);
listening.merges = 0;

count("packet", ROUNDS, (round) => listening.take(packets[round]));
if (listening.merges !== ROUNDS) throw new Error("Not every packet changed the levels.");
