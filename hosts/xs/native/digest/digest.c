/* SHA-1 for WebSockets and SHA-256 for updates. The state is a chunk of the XS heap. */

#include "xsmc.h"

#include "fips180.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
	bool isSha1;
	union {
		struct sha1 sha1;
		struct sha256 sha256;
	};
} Digest;

void cinderwire_digest_destructor(void *digest)
{
}

void cinderwire_digest_open(xsMachine *the)
{
	bool isSha1 = strcmp(xsmcToString(xsArg(0)), "SHA1") == 0;
	Digest *digest = xsmcSetHostChunk(xsThis, NULL, sizeof *digest);

	digest->isSha1 = isSha1;
	if (isSha1)
		sha1_create(&digest->sha1);
	else
		sha256_create(&digest->sha256);
}

void cinderwire_digest_write(xsMachine *the)
{
	void *bytes;
	xsUnsignedValue size;

	if (xsmcTypeOf(xsArg(0)) == xsReferenceType) {
		xsmcGetBufferReadable(xsArg(0), &bytes, &size);
	} else {
		bytes = xsmcToString(xsArg(0));
		size = strlen(bytes);
	}
	Digest *digest = xsmcGetHostChunk(xsThis);
	if (digest->isSha1)
		sha1_update(&digest->sha1, bytes, size);
	else
		sha256_update(&digest->sha256, bytes, size);
}

void cinderwire_digest_close(xsMachine *the)
{
	Digest *digest = xsmcGetHostChunk(xsThis);
	uint8_t hash[SHA256_DGSTSIZE];

	if (digest->isSha1)
		sha1_fin(&digest->sha1, hash);
	else
		sha256_fin(&digest->sha256, hash);
	xsmcSetArrayBuffer(xsResult, hash, digest->isSha1 ? SHA1_DGSTSIZE : SHA256_DGSTSIZE);
}
