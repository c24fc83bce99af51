#include "link/notices.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

void notices_add(struct notices *notices, int kind, const char *format, ...)
{
    if (notices->added - notices->taken == MAX_NOTICES)
        notices->taken++;
    struct link_notice *notice = &notices->waiting[notices->added++ % MAX_NOTICES];
    notice->kind = kind;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice->text, sizeof notice->text, format, arguments);
    va_end(arguments);
    text_clean(notice->text);
}

bool notices_take(struct notices *notices, struct link_notice *notice)
{
    if (notices->taken == notices->added)
        return false;
    *notice = notices->waiting[notices->taken++ % MAX_NOTICES];
    return true;
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

void notices_sum_losses(struct notices *notices, const struct link_status *status, int64_t now)
{
    uint64_t frames = status->dropped - notices->reported_frames;
    uint64_t gaps = status->gaps - notices->reported_gaps;
    bool first = !notices->reported_frames && !notices->reported_gaps;
    bool due = first || status->state == LINK_ENDED || now - notices->reported_at >= SECOND;
    if (!due || (!frames && !gaps))
        return;
    if (frames && gaps)
        notices_add(notices, NOTICE_DROPPED,
                    "%s: gap of %" PRIu64 " frame%s, lost in %" PRIu64 " packet%s", status->name,
                    frames, plural(frames), gaps, plural(gaps));
    else if (gaps)
        notices_add(notices, NOTICE_DROPPED, "%s: gap of %" PRIu64 " lost packet%s", status->name,
                    gaps, plural(gaps));
    else
        notices_add(notices, NOTICE_DROPPED, "%s: %" PRIu64 " frame%s dropped", status->name,
                    frames, plural(frames));
    notices->reported_frames = status->dropped;
    notices->reported_gaps = status->gaps;
    notices->reported_at = now;
}
