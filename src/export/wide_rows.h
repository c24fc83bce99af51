/* Wide CSV, second pass: from the spooled changes to text. */
#pragma once

#include <stdio.h>

#include "export/job.h"

/* Writes the heading and the rows, with a column for each signal that `occurs`. */
bool wide_write_rows(struct job *job, const bool *occurs, FILE *spool);
