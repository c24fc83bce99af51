/* A session's frames.csv. */
#include "read_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_format(&format_frames_csv, data, size, NULL);
}
