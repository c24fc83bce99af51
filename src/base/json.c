#include "base/json.h"

#include <ctype.h>
#include <string.h>

#include "base/bounds.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

static char *skip_string(char *text)
{
    for (text++; *text && *text != '"'; text++)
        text += text[0] == '\\' && text[1];
    return *text ? text + 1 : text;
}

static char *blank_comment(char *text)
{
    const char *close = text[1] == '*' ? strstr(text + 2, "*/") : NULL;
    const char *end = close ? close + 2 : text + strcspn(text, "\r\n");
    for (; text < end; text++)
        *text = *text == '\n' ? '\n' : ' ';
    return text;
}

/* Blanks what strict JSON forbids, in place, so that line numbers stay true. */
static void forgive(char *text)
{
    char *comma = NULL;
    while (*text) {
        if (text[0] == '/' && (text[1] == '/' || text[1] == '*')) {
            text = blank_comment(text);
            continue;
        }
        if (text_starts_with(text, "\xC2\xA0")) /* a no-break space, pasted from a web page */
            text[0] = text[1] = ' ';
        if (comma && (*text == ']' || *text == '}'))
            *comma = ' ';
        if (!isspace((unsigned char)*text))
            comma = *text == ',' ? text : NULL;
        text = *text == '"' ? skip_string(text) : text + 1;
    }
}

static void explain(const char *text, const char *at, const char *name, struct error *error)
{
    int line = 1;
    const char *line_start = text;
    for (const char *c = text; c < at; c++) {
        if (*c == '\n') {
            line++;
            line_start = c + 1;
        }
    }
    line_start += strspn(line_start, " \t");
    char excerpt[61];
    text_format(excerpt, sizeof excerpt, "%.*s", (int)strcspn(line_start, "\r\n"), line_start);
    const char *cure = "look for a missing comma, quote or bracket here or just before";
    if (strstr(excerpt, "\u201C") || strstr(excerpt, "\u201D") || strstr(excerpt, "\u201E"))
        cure = "replace the curly quotes with plain ones";
    else if (*at == '\\')
        cure = "write / or \\\\ in a path";
    else if (!*excerpt)
        cure = "the file ends too early";
    error_set(error, "%s:%d: not valid JSON at '%s'; %s", name, line, excerpt, cure);
}

cJSON *json_parse(const char *text, const char *name, struct error *error)
{
    char *strict = duplicate(text);
    forgive(strict);
    const char *end = strict;
    cJSON *root = cJSON_ParseWithOpts(strict, &end, true);
    if (!root) {
        explain(strict, end, name, error);
    } else if (!cJSON_IsObject(root)) {
        error_set(error, "%s:1: expected a JSON object in { }", name);
        cJSON_Delete(root);
        root = NULL;
    }
    free(strict);
    return root;
}

cJSON *json_read_file(const char *path, struct error *error)
{
    size_t length;
    char *text = file_read_text(path, MAX_JSON_BYTES, &length, error);
    cJSON *root = text ? json_parse(text, path, error) : NULL;
    free(text);
    return root;
}

const cJSON *json_member(const cJSON *object, const char *key)
{
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNull(member) ? NULL : member;
}
