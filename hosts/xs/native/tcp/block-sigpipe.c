/*
 * The SDK's sockets for Linux raise SIGPIPE when they write to a peer that has gone, and that ends
 * the simulator. The signal is blocked, since the engine undoes any order to ignore it.
 */

#include <signal.h>
#include <stddef.h>

__attribute__((constructor)) static void blockSigpipe(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGPIPE);
	pthread_sigmask(SIG_BLOCK, &signals, NULL);
}
