/* Writes frames as a log file, which takes its name only once it is whole. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "can/frame.h"

struct log_writer;

/* The extension picks the format, and a further ".gz" packs it. "-" is candump on standard output.
 */
struct log_writer *log_writer_open(const char *path, struct error *error);

bool log_write(struct log_writer *writer, const struct frame *frames, size_t count,
               struct error *error);

/* Passes on what is buffered, for a pipe whose reader should not wait. */
bool log_writer_flush(struct log_writer *writer, struct error *error);

/* End with exactly one of these. Either frees the writer. */
bool log_writer_commit(struct log_writer *writer, struct error *error);
void log_writer_abandon(struct log_writer *writer);
