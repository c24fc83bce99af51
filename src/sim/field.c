#include "sim/field.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct place place_member(const struct place *place, const char *key)
{
    struct place inner = *place;
    text_append(inner.key, sizeof inner.key, "%s%s", *place->key ? "." : "", key);
    return inner;
}

struct place place_element(const struct place *place, size_t index)
{
    struct place inner = *place;
    text_append(inner.key, sizeof inner.key, "[%zu]", index);
    return inner;
}

bool place_fail(const struct place *place, const char *format, ...)
{
    char problem[sizeof place->error->text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    return FAIL(place->error, "%s: %s%s%s", place->file, place->key, *place->key ? ": " : "",
                problem);
}

bool place_unknown(const struct place *place, const char *kind, const struct suggestion *suggestion,
                   const char *cure)
{
    if (suggestion->best)
        return place_fail(place, "unknown %s '%.80s'; did you mean '%s'?", kind, suggestion->typed,
                          suggestion->best);
    return place_fail(place, "unknown %s '%.80s'; %s", kind, suggestion->typed, cure);
}

static bool check_key(const struct place *place, const char *key, const char *const *known)
{
    struct suggestion suggestion = {.typed = key};
    char cure[300] = "the keys here are";
    for (const char *const *name = known; *name; name++) {
        if (strcmp(*name, key) == 0)
            return true;
        suggestion_offer(&suggestion, *name);
        text_append(cure, sizeof cure, "%s %s", name == known ? "" : ",", *name);
    }
    return place_unknown(place, "key", &suggestion, cure);
}

bool field_object(const struct place *place, const cJSON *object, const char *const *known)
{
    if (!cJSON_IsObject(object))
        return place_fail(place, "expected an object in { }");
    for (const cJSON *member = object->child; member; member = member->next) {
        if (!check_key(place, member->string, known))
            return false;
        if (cJSON_GetObjectItemCaseSensitive(object, member->string) != member)
            return place_fail(place, "'%s' is given twice; keep one", member->string);
    }
    return true;
}

bool field_number(const struct place *place, const cJSON *value, double lowest, double highest,
                  double *number)
{
    if (!cJSON_IsNumber(value))
        return place_fail(place, "expected a number from %g to %g, without quotes", lowest,
                          highest);
    if (!(value->valuedouble >= lowest && value->valuedouble <= highest))
        return place_fail(place, "must be from %g to %g, not %g", lowest, highest,
                          value->valuedouble);
    *number = value->valuedouble;
    return true;
}

bool field_optional_number(const struct place *place, const cJSON *object, const char *key,
                           double lowest, double highest, double *number)
{
    const cJSON *value = json_member(object, key);
    if (!value)
        return true;
    struct place inner = place_member(place, key);
    return field_number(&inner, value, lowest, highest, number);
}

const char *field_text(const struct place *place, const cJSON *value)
{
    if (cJSON_IsString(value))
        return value->valuestring;
    place_fail(place, "expected text in quotes");
    return NULL;
}
