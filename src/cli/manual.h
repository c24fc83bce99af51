/* The manual's generated parts, from the tables of subcommands, options and keys. */
#pragma once

#include <stdio.h>

/* pitwall(1), in roff. */
void manual_print(FILE *out);
/* The console's keys as Markdown, a table for each group. */
void manual_print_keys(FILE *out);
