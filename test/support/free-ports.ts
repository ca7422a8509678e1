/** A TCP in memory that, like a real one, picks a port for a listener that asks for 0. */
export function withFreePorts(tcp) {
  let picked = 0;
  return {
    connect: (options) => tcp.connect(options),
    listen(options) {
      const port = options.port || 49152 + (picked++ % 1000);
      const onConnect = (stream, address) => options.onConnect(stream, address);
      return { ...tcp.listen({ service: options.service, port, onConnect }), port };
    },
  };
}
