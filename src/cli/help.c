#include "cli/help.h"

#include <string.h>

#include "base/text.h"

enum { WIDTH = 79, OPTION_COLUMN = 24 };

/* Continues a line that has reached `indent`. */
static void print_wrapped(FILE *out, const char *text, int indent)
{
    for (int column = indent; *text; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > WIDTH)
            column = fprintf(out, "\n%*s", indent, "") - 1;
        column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    fputc('\n', out);
}

void help_print_overview(FILE *out)
{
    fputs("pitwall: the pit-lane console for student electric race cars\n\n"
          "Usage: pitwall COMMAND [OPTION]...\n\n",
          out);
    for (const struct subcommand *const *each = subcommands; *each; each++)
        fprintf(out, "  %-9s%s\n", (*each)->name, (*each)->summary);
    fputs("\n"
          "  MODEL    --car CAR (a shipped car or a profile), or --dbc [BUS=]FILE\n"
          "  LOG      a log file, a session folder, or - for standard input\n"
          "  SOURCE   can0, slcan:DEVICE, udp:[ADDRESS:]PORT, mqtt://HOST/TOPIC,\n"
          "           sim:CAR[/SCENARIO], or - for candump text on standard input\n\n"
          "Start with 'pitwall demo'. 'pitwall COMMAND --help' gives a command's options.\n",
          out);
}

void help_print_subcommand(const struct subcommand *subcommand, FILE *out)
{
    print_wrapped(out, subcommand->usage, fprintf(out, "Usage: pitwall %s ", subcommand->name));
    fputc('\n', out);
    print_wrapped(out, subcommand->description, 0);
    fputs("\nOptions:\n", out);
    for (const enum option_id *id = subcommand->options; *id; id++) {
        const struct option_spec *spec = &option_specs[*id];
        char form[64] = "";
        char help[160];
        if (spec->letter)
            text_format(form, sizeof form, "-%c, ", spec->letter);
        text_append(form, sizeof form, "--%s %s", spec->name,
                    spec->value_name ? spec->value_name : "");
        text_format(help, sizeof help, "%s%s", spec->help, spec->repeats ? "; repeatable" : "");
        fprintf(out, "  %-*s", OPTION_COLUMN - 2, form);
        print_wrapped(out, help, OPTION_COLUMN);
    }
}
