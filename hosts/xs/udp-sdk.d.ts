/** For firmware that calls `rejoin`. A monitor stays alive for as long as it has a callback. */
