/* Completion for bash, from the tables of subcommands and options. */
#pragma once

#include <stdio.h>

void completion_print(FILE *out);
