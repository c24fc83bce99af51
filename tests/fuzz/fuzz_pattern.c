/* The first line is a pattern, and the rest is the log that it reads. */
#include "base/memory.h"
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *end = size ? memchr(data, '\n', size) : NULL;
    if (!end)
        return 0;
    size_t length = (size_t)(end - data);
    char *pattern = duplicate_part((const char *)data, length);
    fuzz_format(&format_pattern, end + 1, size - length - 1, pattern);
    free(pattern);
    return 0;
}
