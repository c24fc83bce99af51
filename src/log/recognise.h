/* Tells a log's format from its first lines, or says what the file seems to be instead. */
#pragma once

#include "log/intake.h"

/* Sets the intake's format and parser. Its window is open, and no line has been taken. */
bool recognise(struct intake *intake, const char *path, const struct log_options *options,
               struct error *error);
