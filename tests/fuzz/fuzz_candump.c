/* candump's forms. With no heading to steer it, gzip and UTF-16 are reached too. */
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return read_log("", data, size, NULL);
}
