/* CSV with a header. */
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return read_log("", data, size, NULL);
}
