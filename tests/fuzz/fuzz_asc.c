/* Vector ASC. */
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return read_log("base hex  timestamps absolute\n", data, size, NULL);
}
