/* A session's frames.csv. */
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return read_log("time", data, size, NULL);
}
