/* All that the UDP socket's header needs of the engine. */

typedef struct xsMachine xsMachine;
typedef int xsSlot;
