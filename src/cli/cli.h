/* The program's entry. */
#pragma once

int cli_main(int count, char **arguments);
