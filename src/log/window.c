#include "log/window.h"

enum { BYTE_ORDER_MARK = 0xFEFF, SIGNATURE_BYTES = 4 };

/* In place. Logs need nothing beyond Latin-1, which has the 'µ' of a unit. */
static size_t narrow(struct window *window, char *text, size_t length)
{
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        window->has_half_unit = !window->has_half_unit;
        if (window->has_half_unit) {
            window->half_unit = text[i];
            continue;
        }
        unsigned first = (unsigned char)window->half_unit;
        unsigned second = (unsigned char)text[i];
        unsigned unit =
            window->encoding == ENCODING_UTF16_BIG ? first << 8 | second : second << 8 | first;
        if (unit != BYTE_ORDER_MARK)
            text[kept++] = (char)(unit < 0x100 ? unit : unit == 0x3BC ? 0xB5 : '?');
    }
    return kept;
}

static enum encoding encoding_of(const unsigned char *bytes)
{
    for (int high = 0; high < 2; high++) {
        int low = 1 - high;
        if ((bytes[high] == 0xFE && bytes[low] == 0xFF) ||
            (!bytes[high] && !bytes[high + 2] && bytes[low] && bytes[low + 2]))
            return high ? ENCODING_UTF16_LITTLE : ENCODING_UTF16_BIG;
    }
    return ENCODING_BYTES;
}

bool window_open(struct window *window, const char *path)
{
    size_t length = 0;
    source_open(&window->source, path);
    while (length < SIGNATURE_BYTES && !window->source.ended)
        length += source_read(&window->source, window->bytes + length, SIGNATURE_BYTES - length);
    window->encoding = encoding_of((const unsigned char *)window->bytes);
    if (window->encoding != ENCODING_BYTES && length == SIGNATURE_BYTES)
        length = narrow(window, window->bytes, length);
    window->lines.unread = (struct scan){window->bytes, window->bytes + length};
    scan_text(&window->lines.unread, "\xEF\xBB\xBF");
    return !window->source.failed;
}

void window_refill(struct window *window)
{
    size_t kept = scan_left(&window->lines.unread);
    char *room = window->bytes + kept;
    memmove(window->bytes, window->lines.unread.at, kept);
    size_t got = source_read(&window->source, room, WINDOW_BYTES - kept);
    if (window->encoding != ENCODING_BYTES)
        got = narrow(window, room, got);
    window->lines.unread = (struct scan){window->bytes, room + got};
    window->lines.next_return = NULL;
}

bool lines_drop_padding(struct lines *lines, size_t kept)
{
    const char *end = lines->unread.end;
    while (end > lines->unread.at && (end[-1] == '\0' || end[-1] == '\xFF' || end[-1] == '\x1A'))
        end--;
    size_t padding = (size_t)(lines->unread.end - end);
    if (padding > kept)
        lines->unread.end = end + kept;
    lines->next_return = NULL;
    return padding > 0;
}
