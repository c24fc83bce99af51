/* The table of every number in a design: its key, range and default. */
#pragma once

#include "sim/design.h"

/* The part that a top-level key such as "imd" fits, or 0. */
unsigned design_part_of(const char *section);

/* Sets every number to its default, and those that have none to NAN. */
void design_set_defaults(struct design *design);

/* Sets the number that `member` names, or each number in it if it is a section. */
bool design_set_member(struct design *design, const struct place *place, const cJSON *member);

/* Fails on the first number that the car needs and has not been given. */
bool design_check_complete(const struct design *design, const struct place *place);
