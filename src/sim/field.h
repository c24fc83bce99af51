/* Reading the keys of a car's or a scenario's JSON, with errors that name the file and the key. */
#pragma once

#include "base/json.h"
#include "base/text.h"

struct place {
    const char *file;
    char key[160]; /* such as "steps[2].at"; empty at the top */
    struct error *error;
};

struct place place_member(const struct place *place, const char *key);
struct place place_element(const struct place *place, size_t index);

/* These two word the error and return false. */
bool place_fail(const struct place *place, const char *format, ...) PRINTF_LIKE(2);
bool place_unknown(const struct place *place, const char *kind, const struct suggestion *suggestion,
                   const char *cure);

/* An object with only the keys in `known`, which ends with NULL, and each of them once. */
bool field_object(const struct place *place, const cJSON *object, const char *const *known);

bool field_number(const struct place *place, const cJSON *value, double lowest, double highest,
                  double *number);
/* The same for a member, which leaves `number` alone when it is absent. */
bool field_optional_number(const struct place *place, const cJSON *object, const char *key,
                           double lowest, double highest, double *number);
/* NULL when the value is not a string. */
const char *field_text(const struct place *place, const cJSON *value);
