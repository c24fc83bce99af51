#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "guess/guess.h"

enum { WIDTH = 100, INDENT = 2 };

static void write_scalar(FILE *out, const cJSON *value)
{
    char *text = cJSON_PrintUnformatted(value);
    fputs(text, out);
    cJSON_free(text);
}

/* Keys are our own, so they need no escapes. */
static void write_key(FILE *out, const cJSON *parent, const cJSON *member)
{
    if (cJSON_IsObject(parent))
        fprintf(out, "\"%s\": ", member->string);
}

static size_t flat_width(const cJSON *value)
{
    char *text = cJSON_PrintUnformatted(value);
    size_t width = strlen(text) + 2 * (size_t)cJSON_GetArraySize(value);
    cJSON_free(text);
    return width + (value->string ? strlen(value->string) + 4 : 0);
}

static void write_value(FILE *out, const cJSON *value, int depth)
{
    if (!cJSON_IsObject(value) && !cJSON_IsArray(value)) {
        write_scalar(out, value);
        return;
    }
    bool is_list_of_entries = cJSON_IsArray(value) && cJSON_IsObject(value->child);
    bool flat =
        depth > 0 && !is_list_of_entries && (size_t)depth * INDENT + flat_width(value) < WIDTH;
    fputc(cJSON_IsObject(value) ? '{' : '[', out);
    for (const cJSON *member = value->child; member; member = member->next) {
        if (!flat)
            fprintf(out, "\n%*s", (depth + 1) * INDENT, "");
        write_key(out, value, member);
        write_value(out, member, depth + 1);
        if (member->next)
            fputs(flat ? ", " : ",", out);
    }
    if (!flat)
        fprintf(out, "\n%*s", depth * INDENT, "");
    fputc(cJSON_IsObject(value) ? '}' : ']', out);
}

char *guess_layout(const cJSON *profile)
{
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (!out)
        abort();
    write_value(out, profile, 0);
    fputc('\n', out);
    fclose(out);
    return text;
}
