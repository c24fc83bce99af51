/* SG_ and SIG_VALTYPE_: where each signal lies, and how it is scaled. */
#include <ctype.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"
#include "dbc/draft.h"
#include "dbc/tables.h"

static bool take(const struct token **at, char kind)
{
    if ((*at)->kind != kind)
        return false;
    (*at)++;
    return true;
}

/* M, m3 or m3M. A bare m says neither that the signal selects nor that it is selected. */
static bool read_multiplexing(const struct token *word, struct dbc_signal *signal)
{
    if (word->kind != TOKEN_WORD || tolower((unsigned char)word->text[0]) != 'm')
        return false;
    bool selects = word->text[word->length - 1] == 'M';
    if (word->length > 1) {
        struct token digits = {.text = word->text + 1, .length = word->length - 1 - selects};
        int64_t page;
        if (!isdigit((unsigned char)*digits.text) || !token_integer(&digits, &page))
            return false;
        *APPEND(signal->pages, signal->page_range_count) =
            (struct dbc_range){.low = (uint64_t)page, .high = (uint64_t)page};
    }
    signal->is_selector = selects;
    return true;
}

/* start|bits@1+ */
static const char *read_position(const struct token **at, struct dbc_signal *signal)
{
    const char *unreadable = "write its position as start|bits@1+";
    int64_t start;
    int64_t bits;
    if (!token_integer(*at, &start) || !take(at, TOKEN_WORD) || !take(at, '|') ||
        !token_integer(*at, &bits) || !take(at, TOKEN_WORD) || !take(at, '@'))
        return unreadable;
    const struct token *order = *at;
    if (!take(at, TOKEN_WORD) || order->length > 2 || !strchr("01", order->text[0]))
        return unreadable;
    const char *sign = order->length == 2 ? order->text + 1 : (*at)->text;
    if (order->length == 1 && ((*at)->length != 1 || !take(at, TOKEN_WORD)))
        return unreadable;
    if (*sign != '+' && *sign != '-')
        return unreadable;
    if (bits < 1 || bits > 64)
        return "it must have 1 to 64 bits";
    signal->start = (uint16_t)CLAMP(start, -1, FRAME_MAX_LENGTH * 8);
    signal->bits = (uint16_t)bits;
    signal->big_endian = order->text[0] == '0';
    signal->type = *sign == '-' ? DBC_SIGNED : DBC_UNSIGNED;
    return signal_end(signal) > FRAME_MAX_LENGTH ? "it lies outside any frame" : NULL;
}

/* One word, or two around a decimal comma. */
static bool read_number(const struct token *first, const struct token *last, double *number)
{
    if (first >= last)
        return first == last && token_number(first, number);
    char text[80];
    text_format(text, sizeof text, "%.*s.%.*s", (int)first->length, first->text, (int)last->length,
                last->text);
    return last == first + 2 && first[1].kind == ',' && last->kind == TOKEN_WORD &&
           text_to_number(text, number);
}

/* No program writes a fraction with a zero at its end, which settles most cases of (0,5,0). */
static bool is_scale_reading(const struct token *first, const struct token *comma,
                             const struct token *last, double *factor, double *offset)
{
    if (!read_number(first, comma - 1, factor) || !read_number(comma + 1, last, offset))
        return false;
    if (last != first + 4)
        return true;
    const struct token *fraction = comma == first + 1 ? last : comma - 1;
    return *factor != 0 && fraction->text[fraction->length - 1] != '0';
}

/* (factor,offset), where either may have a decimal comma if that leaves one reading. */
static const char *read_scale(const struct token **at, struct dbc_signal *signal)
{
    const struct token *first = *at + 1;
    const struct token *end = token_find(*at, ')');
    int readings = 0;
    if ((*at)->kind == '(' && end->kind == ')' && end - first <= 7) {
        for (const struct token *comma = first + 1; comma < end - 1; comma++) {
            double factor;
            double offset;
            if (comma->kind == ',' && is_scale_reading(first, comma, end - 1, &factor, &offset)) {
                signal->factor = factor;
                signal->offset = offset;
                readings++;
            }
        }
        *at = end + 1;
    }
    return readings == 1 ? NULL : "write its scale with decimal points, as (0.1,-40)";
}

/* [minimum|maximum] "unit". Decoding needs neither. */
static void read_range_and_unit(struct draft *draft, const struct token **at,
                                struct dbc_signal *signal)
{
    const struct token *bar = token_find(*at, '|');
    const struct token *end = token_find(bar, ']');
    bool has_range = (*at)->kind == '[' && end->kind == ']';
    if (!has_range || !read_number(*at + 1, bar - 1, &signal->minimum) ||
        !read_number(bar + 1, end - 1, &signal->maximum)) {
        draft_warn(draft, signal->line, "the range of %s cannot be read", signal->name);
        signal->minimum = signal->maximum = 0;
    } else if (signal->minimum > signal->maximum) {
        draft_warn(draft, signal->line, "the minimum of %s is above its maximum", signal->name);
    }
    *at = has_range ? end + 1 : *at;
    const struct token *unit = token_find(*at, TOKEN_STRING);
    if (unit->kind == TOKEN_STRING && (unit == *at || unit->line == signal->line)) {
        signal->unit = unit->unclosed ? duplicate("") : draft_text(draft, unit);
        *at = unit + 1;
    } else {
        draft_warn(draft, signal->line, "%s has no unit in quotes", signal->name);
        signal->unit = duplicate("");
    }
}

static bool is_same_signal(const struct dbc_signal *a, const struct dbc_signal *b)
{
    return a->start == b->start && a->bits == b->bits && a->big_endian == b->big_endian &&
           a->type == b->type && a->factor == b->factor && a->offset == b->offset &&
           a->is_selector == b->is_selector && a->page_range_count == b->page_range_count &&
           (!a->pages || a->pages->low == b->pages->low);
}

/* Takes over the signal's memory. `name` is as the file writes it. */
static void enter_signal(struct draft *draft, const struct dbc_signal *signal, struct token name)
{
    struct draft_message *owner = draft->open_message;
    struct dbc_message *message = &owner->message;
    struct draft_signal *added = APPEND(owner->signals, message->signal_count);
    added->signal = *signal;
    struct index_entry *entry = index_add(
        &draft->signals_by_name, (uint64_t)(owner - draft->messages), name.text, name.length);
    if (entry->count == 1) {
        entry->value = message->signal_count - 1;
    } else {
        added->dropped = is_same_signal(signal, &owner->signals[entry->value].signal);
        draft_warn(draft, signal->line, "%s already has a signal %s; %s", message->name,
                   signal->name, added->dropped ? "this copy is skipped" : "both are kept");
    }
    added->namesake = entry->value;
    if (signal_end(signal) > message->length)
        draft_warn(draft, signal->line,
                   "%s lies past the %d bytes of %s, so only a longer frame has it", signal->name,
                   message->length, message->name);
    if (signal->factor == 0)
        draft_warn(draft, signal->line, "%s has a factor of 0, so it never changes", signal->name);
    if (message->signal_count > MAX_MESSAGE_SIGNALS)
        draft_refuse(draft, signal->line, MAX_MESSAGE_SIGNALS, "signals in one message");
    if (++draft->signal_count > MAX_SIGNALS)
        draft_refuse(draft, signal->line, MAX_SIGNALS, "signals");
}

void read_signal(struct draft *draft, const struct statement *statement)
{
    if (!draft->open_message) {
        if (!draft->skipping_signals)
            draft_warn(draft, statement->line, "signals with no BO_ line above them are skipped");
        draft->skipping_signals = true;
        return;
    }
    const struct token *first = statement->tokens;
    const struct token *bar = token_find(first, '|');
    if (first->kind != TOKEN_WORD || bar->kind != '|' || bar - first < 2) {
        draft_warn_unread(draft, first);
        return;
    }
    const struct token *at = bar - 1;
    const struct token *last = at[-1].kind == ':' ? at - 2 : at - 1;
    struct dbc_signal signal = {.selector = DBC_NONE, .line = statement->line};
    if (last > first && read_multiplexing(last, &signal))
        last--;
    signal.name = draft_name(draft, first, last);
    if (token_is(last + 1, "m"))
        draft_warn(draft, signal.line, "the m after %s is ignored; a multiplexer is marked M",
                   signal.name);
    if (at[-1].kind != ':')
        draft_warn(draft, signal.line, "the colon after %s is missing", signal.name);
    const char *flaw = read_position(&at, &signal);
    flaw = flaw ? flaw : read_scale(&at, &signal);
    if (flaw) {
        draft_warn(draft, signal.line, "%s is skipped; %s", signal.name, flaw);
        draft_free_signal(&signal);
    } else {
        read_range_and_unit(draft, &at, &signal);
        signal.comment = duplicate("");
        signal.scale = scale_compile(signal.factor, signal.offset);
        enter_signal(draft, &signal, token_span(first, last));
    }
    read_rest(draft, at);
}

void read_value_type(struct draft *draft, const struct statement *statement)
{
    const struct token *tokens = statement->tokens;
    struct draft_signal *found = draft_find_signal(draft, tokens, tokens + 1);
    if (!found)
        return;
    struct dbc_signal *signal = &found->signal;
    const struct token *type = tokens + 2 + (tokens[2].kind == ':');
    if (token_is(type, "0"))
        return;
    if (!token_is(type, "1") && !token_is(type, "2")) {
        draft_warn_unread(draft, type);
    } else if (signal->bits != 32 && signal->bits != 64) {
        draft_warn(draft, statement->line, "%s has %d bits, so it is an integer and not a float",
                   signal->name, signal->bits);
    } else {
        signal->type = signal->bits == 32 ? DBC_FLOAT : DBC_DOUBLE;
        if (token_is(type, "1") != (signal->type == DBC_FLOAT))
            draft_warn(draft, statement->line,
                       "%s has %d bits, and is read as a float of that size", signal->name,
                       signal->bits);
    }
}
