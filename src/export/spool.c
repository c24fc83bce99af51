#include "export/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/path.h"

enum { KIND_BITS = 2, MORE_FOLLOWS = 0x80 };

static const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static bool explain_failure(struct error *error)
{
    return FAIL(error, "cannot keep a temporary file in %s: %s; set TMPDIR to a folder with room",
                temporary_folder(), strerror(errno));
}

FILE *spool_open(struct error *error)
{
    char *path = path_join(temporary_folder(), "pitwall-XXXXXX");
    int descriptor = mkostemp(path, O_CLOEXEC);
    FILE *spool = descriptor >= 0 ? fdopen(descriptor, "w+") : NULL;
    if (!spool)
        explain_failure(error);
    if (descriptor >= 0)
        unlink(path);
    if (descriptor >= 0 && !spool)
        close(descriptor);
    free(path);
    return spool;
}

/* Seven bits to a byte, lowest first. */
static inline void put_number(FILE *spool, uint64_t number)
{
    for (; number >= MORE_FOLLOWS; number >>= 7)
        putc_unlocked((int)(number & 0x7F) | MORE_FOLLOWS, spool);
    putc_unlocked((int)number, spool);
}

static inline bool get_number(FILE *spool, uint64_t *number)
{
    *number = 0;
    for (int shift = 0, byte; shift < 64 && (byte = getc_unlocked(spool)) != EOF; shift += 7) {
        *number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < MORE_FOLLOWS)
            return true;
    }
    return false;
}

void spool_put(FILE *spool, struct change change)
{
    put_number(spool, (uint64_t)change.signal << KIND_BITS | change.kind);
    /* With the sign in the lowest bit, small negative values stay short too. */
    put_number(spool, change.number << 1 ^ (0 - (change.number >> 63)));
}

bool spool_get(FILE *spool, struct change *change)
{
    uint64_t head;
    uint64_t folded;
    if (!get_number(spool, &head) || !get_number(spool, &folded))
        return false;
    *change = (struct change){.kind = (enum change_kind)(head & ((1 << KIND_BITS) - 1)),
                              .signal = (uint32_t)(head >> KIND_BITS),
                              .number = folded >> 1 ^ (0 - (folded & 1))};
    return true;
}

bool spool_check(FILE *spool, struct error *error)
{
    return !ferror(spool) || explain_failure(error);
}

bool spool_rewind(FILE *spool, struct error *error)
{
    return (fseek(spool, 0, SEEK_SET) == 0 && !ferror(spool)) || explain_failure(error);
}
