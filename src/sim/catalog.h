/* Finds and loads the shipped cars and scenarios. */
#pragma once

#include "sim/wiring.h"

/* Both start zeroed. `wiring` may be NULL; otherwise free it even after a failure. */
bool catalog_load_car(const char *name, struct design *design, struct wiring *wiring,
                      struct error *error);

/* The file behind a scenario's name or path, for the caller to free; NULL if there is none. */
char *catalog_find_scenario(const char *car, const char *name, struct error *error);
