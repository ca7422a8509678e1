// These work on few bytes, but with logarithms and powers, which an ESP32 has no hardware for.

export { packReal, unpackReal } from "./real-script.ts";
