#include "report/report.h"

void report_html(const struct report *report, FILE *out)
{
    report_text(report, out);
}
