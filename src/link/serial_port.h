/* A serial port in raw mode that never blocks. */
#pragma once

#include "base/error.h"

/* The descriptor, locked against a second pitwall and emptied of old input; -1 with the cure. */
int serial_port_open(const char *path, long baud, struct error *error);

/* Writes the line and a CR in one piece. False if the port does not take all of it. */
bool serial_port_write_line(int descriptor, const char *line);

/* Discards unsent output, which would otherwise hold up the close for half a minute. */
void serial_port_close(int descriptor);
