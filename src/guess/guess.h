/* Guesses a car profile from the names, units and shapes in a team's DBCs. */
#pragma once

#include <cJSON.h>

#include "dbc/dbc.h"

/*
 * A profile for this database, without its "dbc" key, for cJSON_Delete(). It always loads. Keys
 * that a person has to confirm are listed under "guessed".
 */
cJSON *guess_profile(const struct dbc *dbc);
