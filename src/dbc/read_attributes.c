/* CM_ and the BA_ family: comments, periods, frame formats and long names. */
#include <string.h>
#include <strings.h>

#include "base/bounds.h"
#include "base/clock.h"
#include "base/memory.h"
#include "dbc/draft.h"

static void replace(char **text, char *replacement)
{
    free(*text);
    *text = replacement;
}

/* From the first quote to the last, since few tools escape the quotes inside a comment. */
static char *comment_text(const struct statement *statement, const struct token *first)
{
    const struct token *last = statement->tokens + statement->count - 1;
    while (last->kind != TOKEN_STRING)
        last--;
    struct token all = token_span(first, last);
    return token_copy(&all);
}

void read_comment(struct draft *draft, const struct statement *statement)
{
    const struct token *tokens = statement->tokens;
    const struct token *text = token_find(tokens, TOKEN_STRING);
    if (text->kind != TOKEN_STRING) {
        draft_warn(draft, statement->line, "a comment without quotes is skipped");
    } else if (text != tokens && token_is(tokens, "BO_")) {
        struct draft_message *found = draft_find_message(draft, tokens + 1);
        if (found)
            replace(&found->message.comment, comment_text(statement, text));
    } else if (text != tokens && token_is(tokens, "SG_")) {
        struct draft_signal *found = draft_find_signal(draft, tokens + 1, tokens + 2);
        if (found)
            replace(&found->signal.comment, comment_text(statement, text));
    }
}

static int64_t period_of(double milliseconds)
{
    const double day = 86400e3;
    return milliseconds > 0 && milliseconds <= day ? from_seconds(milliseconds / 1000) : 0;
}

static bool is_period(const struct token *name)
{
    return token_is(name, "GenMsgCycleTime") || token_is(name, "CycleTime");
}

static bool read_period(struct draft *draft, const struct token *value, int64_t *period)
{
    double milliseconds;
    if (!token_number(value, &milliseconds)) {
        draft_warn_unread(draft, value);
        return false;
    }
    *period = period_of(milliseconds);
    return true;
}

/* A frame format is given by its name, or by its place in the list of formats. */
static bool is_fd_format(const struct draft *draft, const struct token *value)
{
    int64_t place;
    if (token_integer(value, &place))
        return place >= 0 && place < 64 && (draft->fd_formats >> place & 1);
    return value->length > 3 && memcmp(value->text + value->length - 3, "_FD", 3) == 0;
}

void read_attribute_type(struct draft *draft, const struct statement *statement)
{
    const struct token *name = token_find(statement->tokens, TOKEN_STRING);
    if (!token_is(name, "VFrameFormat") || !token_is(name + 1, "ENUM"))
        return;
    uint64_t formats = 0;
    const struct token *format = token_find(name + 1, TOKEN_STRING);
    for (int place = 0; place < 64 && format->kind == TOKEN_STRING; place++) {
        formats |= (uint64_t)is_fd_format(draft, format) << place;
        format = token_find(format + 1, TOKEN_STRING);
    }
    draft->fd_formats = formats;
}

void read_attribute_default(struct draft *draft, const struct statement *statement)
{
    const struct token *name = statement->tokens;
    if (is_period(name) && name[1].length)
        read_period(draft, name + 1, &draft->default_period);
    else if (token_is(name, "VFrameFormat"))
        draft->default_fd = is_fd_format(draft, name + 1);
}

static void read_message_attribute(struct draft *draft, const struct token *name,
                                   const struct token *id)
{
    struct draft_message *found = draft_find_message(draft, id);
    if (!found)
        return;
    const struct token *value = id + 1;
    if (is_period(name)) {
        found->has_period |= read_period(draft, value, &found->message.period);
    } else if (token_is(name, "VFrameFormat")) {
        found->message.fd = is_fd_format(draft, value);
        found->has_format = true;
    } else if (token_is(name, "SystemMessageLongSymbol") && value->length) {
        replace(&found->message.name, draft_name(draft, value, value));
    }
}

static void read_signal_attribute(struct draft *draft, const struct token *name,
                                  const struct token *id)
{
    struct draft_signal *found = draft_find_signal(draft, id, id + 1);
    if (found && token_is(name, "SystemSignalLongSymbol") && id[2].length)
        replace(&found->signal.name, draft_name(draft, id + 2, id + 2));
}

static void read_node_attribute(struct draft *draft, const struct token *name,
                                const struct token *node)
{
    if (!token_is(name, "SystemNodeLongSymbol") || node->kind != TOKEN_WORD || !node[1].length ||
        draft->node_name_count == MAX_MESSAGES)
        return;
    index_add(&draft->long_node_names, 0, node->text, node->length)->value = draft->node_name_count;
    *APPEND(draft->node_names, draft->node_name_count) = draft_name(draft, node + 1, node + 1);
}

void read_attribute(struct draft *draft, const struct statement *statement)
{
    const struct token *name = statement->tokens;
    if (token_is(name + 1, "BO_"))
        read_message_attribute(draft, name, name + 2);
    else if (token_is(name + 1, "SG_"))
        read_signal_attribute(draft, name, name + 2);
    else if (token_is(name + 1, "BU_"))
        read_node_attribute(draft, name, name + 2);
}

/* Orion's exporter, for one, writes "This ID Transmits at 8 ms." and no attribute. */
static int64_t period_in_comment(const char *comment)
{
    static const char *const phrases[] = {"transmits at", "period time", "cycle time"};
    for (size_t i = 0; i < COUNT_OF(phrases); i++) {
        const char *phrase = strcasestr(comment, phrases[i]);
        if (!phrase)
            continue;
        const char *number = phrase + strlen(phrases[i]);
        char *unit;
        double milliseconds = strtod(number + strspn(number, " :="), &unit);
        if (strncasecmp(unit + strspn(unit, " "), "ms", 2) == 0)
            return period_of(milliseconds);
    }
    return 0;
}

void settle_attributes(struct draft *draft, struct draft_message *settled)
{
    struct dbc_message *message = &settled->message;
    if (!message->period)
        message->period = period_in_comment(message->comment);
    if (!message->period && !settled->has_period)
        message->period = draft->default_period;
    message->fd = message->length > 8 || (settled->has_format ? message->fd : draft->default_fd);
    const struct index_entry *long_name =
        index_find(&draft->long_node_names, 0, message->sender, strlen(message->sender));
    if (long_name)
        replace(&message->sender, duplicate(draft->node_names[long_name->value]));
}
