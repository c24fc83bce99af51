/* Infers a pattern, and reads the log with it. */
#include "log/infer.h"
#include "read_log.h"

static bool knows_odd_ids(const void *context, uint32_t id)
{
    (void)context;
    return id % 2;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[FUZZ_PATH_SIZE];
    struct inference inference;
    struct error error;
    int descriptor = fuzz_file(data, size, path);
    if (log_infer_pattern(path, &(struct log_options){.knows_id = knows_odd_ids}, &inference,
                          &error))
        read_log(path, &(struct log_options){.pattern = inference.pattern});
    close(descriptor);
    return 0;
}
