/* A database as text for people. */
#pragma once

#include <stdio.h>

#include "dbc/dbc.h"

/* A line for the message, and one for each of its signals. */
void listing_print_message(const struct dbc *dbc, uint32_t message, FILE *out);

/* The same with comments, ranges and labels, and a drawing of the bits of each multiplexer page. */
void listing_print_details(const struct dbc *dbc, uint32_t message, FILE *out);
