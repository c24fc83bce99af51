/* --help, from the tables of subcommands and options. */
#pragma once

#include <stdio.h>

#include "cli/subcommand.h"

void help_print_overview(FILE *out);
void help_print_subcommand(const struct subcommand *subcommand, FILE *out);
