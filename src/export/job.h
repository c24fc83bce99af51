/* What the parts of one export share. Private to this folder. */
#pragma once

#include "export/csv.h"
#include "export/export.h"

struct job {
    const struct profile *profile;
    const struct dbc *dbc;
    const struct export_source *source;
    const struct export_options *options;
    struct output *output;
    struct export_summary *summary;
    struct error *error;
    struct csv_style style;
    bool *selected;   /* by signal */
    int64_t from, to; /* since the origin; far apart where the options set no limit */
    int64_t origin;   /* NEVER until the first data frame */
};

bool export_long(struct job *job);
bool export_wide(struct job *job);
