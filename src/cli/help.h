/* --help, from the tables of subcommands and options, and the words it shares with the manual. */
#pragma once

#include <stdio.h>

#include "cli/subcommand.h"

#define TAGLINE "the pit-lane console for student electric race cars"

/* A name and what it means. A list of them ends with a NULL name. */
struct term {
    const char *name, *meaning;
};

/* The operands that several subcommands take. */
extern const struct term help_operands[];

/* An option that stands in place of a subcommand, and prints something. */
struct program_option {
    const char *name, *help;
    void (*print)(FILE *out);
};

/* Ends with a NULL name. */
extern const struct program_option program_options[];

/* An option in words: "-o, --output", and its help. The value's name is not included. */
struct option_words {
    char flags[48], help[160];
};

struct option_words help_describe_option(enum option_id id);

void help_print_overview(FILE *out);
void help_print_subcommand(const struct subcommand *subcommand, FILE *out);
