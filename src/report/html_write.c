/* Elements and tables, with their text escaped. */
#include <stdarg.h>
#include <string.h>

#include "base/text.h"
#include "report/html.h"

static void write_escaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text, out);
    }
}

void html_say(FILE *out, const char *tag, const char *format, ...)
{
    char formatted[2048], text[sizeof formatted / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(formatted, sizeof formatted, format, arguments);
    va_end(arguments);
    text_copy(text, sizeof text, formatted);
    fprintf(out, "<%s>", tag);
    write_escaped(out, text);
    fprintf(out, "</%.*s>", (int)strcspn(tag, " "), tag);
}

void html_number(FILE *out, double value, int decimals, const char *unit)
{
    double scale = pow(10, decimals);
    if (fabs(value) < 1e12)
        html_say(out, "td class=number", "%.*f%s%s", decimals, round(value * scale) / scale + 0.0,
                 *unit ? " " : "", unit);
    else
        html_say(out, "td class=number", "–");
}

void html_time(FILE *out, int64_t time)
{
    html_number(out, time == NEVER ? NAN : to_seconds(time), 2, "s");
}

void html_state(FILE *out, enum severity severity, const char *word)
{
    char tag[40];
    text_format(tag, sizeof tag, "span class='state %s'", severity_names[severity]);
    fputs("<td>", out);
    html_say(out, tag, "%s", word);
    fputs("</td>", out);
}

void html_table(FILE *out, const char *headings)
{
    fputs("<table><thead><tr>", out);
    while (*headings) {
        bool is_number = *headings == '#';
        headings += is_number;
        int length = (int)strcspn(headings, "|");
        html_say(out, is_number ? "th class=number" : "th", "%.*s", length, headings);
        headings += length + (headings[length] == '|');
    }
    fputs("</tr></thead><tbody>", out);
}

void html_table_end(FILE *out, size_t shown, size_t total)
{
    fputs("\n</tbody></table>\n", out);
    if (total > shown)
        html_say(out, "p class=aside", "And %zu more, which pitwall check --json lists.",
                 total - shown);
}
