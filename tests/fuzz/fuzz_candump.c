/* candump's forms. Its seeds reach gzip and UTF-16 too. */
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_format(&format_candump, data, size, NULL);
}
