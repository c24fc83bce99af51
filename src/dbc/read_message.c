/* BO_ and BO_TX_BU_: which messages there are, and who sends them. */
#include <ctype.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "dbc/draft.h"
#include "dbc/tables.h"

/* Vector's tools park unassigned signals in a message that is never sent. */
#define PLACEHOLDER_NAME "VECTOR__INDEPENDENT_SIG_MSG"
#define PLACEHOLDER_ID UINT32_C(0xC0000000)

char *draft_name(struct draft *draft, const struct token *first, const struct token *last)
{
    struct token all = token_span(first, last);
    char *name = draft_text(draft, &all);
    if (strchr(name, ' ')) {
        for (char *space = name; (space = strchr(space, ' '));)
            *space = '_';
        draft_warn(draft, first->line, "a name with spaces is read as %s", name);
    }
    return name;
}

void read_rest(struct draft *draft, const struct token *at)
{
    while (at->kind != TOKEN_END && !at->starts_line)
        at++;
    const struct token *line = at;
    for (; at->kind != TOKEN_END; at++) {
        line = at->starts_line ? at : line;
        if (at->kind == ',' || (at->kind == TOKEN_WORD && isalnum((unsigned char)*at->text)))
            continue;
        read_stray_text(draft, &(struct statement){.tokens = (struct token *)line});
        while (at[1].kind != TOKEN_END && !at[1].starts_line)
            at++;
    }
}

void read_stray_text(struct draft *draft, const struct statement *statement)
{
    const struct token *tokens = statement->tokens;
    uint32_t key;
    draft_warn_unread(draft, tokens);
    /* After a mistyped BO_, the signals must not be taken for the previous message's. */
    if (draft_message_key(&tokens[1], &key) && tokens[2].kind == TOKEN_WORD &&
        tokens[3].kind == ':') {
        draft->open_message = NULL;
        draft->skipping_signals = false;
    }
}

static void set_id(struct draft *draft, struct dbc_message *message, const struct token *id,
                   uint32_t key)
{
    int64_t written = 0;
    token_integer(id, &written);
    message->id = key & FRAME_MAX_ID;
    message->extended = key & EXTENDED_BIT;
    if ((key & ~EXTENDED_BIT) > FRAME_MAX_ID)
        draft_warn(draft, id->line, "the ID of %s has over 29 bits, and is read as 0x%X",
                   message->name, message->id);
    else if (message->extended && !(written & EXTENDED_BIT))
        draft_warn(draft, id->line, "the ID 0x%X of %s lacks the extended flag, which is assumed",
                   message->id, message->name);
}

/* Lets other statements find the message, in place of any earlier one with its ID. */
static void enter_message(struct draft *draft, struct draft_message *entered, uint32_t key)
{
    const struct dbc_message *message = &entered->message;
    uint32_t number = (uint32_t)(entered - draft->messages);
    if (entered->dropped) {
        struct index_entry *entry = index_add(&draft->messages_by_id, key, "", 0);
        entry->value = entry->count == 1 ? number : entry->value;
        return;
    }
    uint32_t proper_key = key_of_id(message->id, message->extended);
    struct index_entry *entry = index_add(&draft->messages_by_id, proper_key, "", 0);
    struct draft_message *earlier = &draft->messages[entry->value];
    if (entry->count > 1 && !earlier->dropped) {
        draft_warn(draft, message->line, "%s replaces %s of line %d, which has the same ID 0x%X",
                   message->name, earlier->message.name, earlier->message.line, message->id);
        earlier->dropped = true;
    }
    entry->value = number;
    if (key != proper_key)
        index_add(&draft->messages_by_id, key, "", 0)->value = number;
}

static const struct token *read_length_and_sender(struct draft *draft, struct dbc_message *message,
                                                  const struct token *at)
{
    int64_t length = -1;
    if (at->kind == TOKEN_WORD && token_integer(at, &length))
        at++;
    message->length = length < 0 ? 8 : (uint8_t)LESSER(length, FRAME_MAX_LENGTH);
    if (message->length != length)
        draft_warn(draft, message->line, "%s has no length from 0 to 64 bytes, so %d is assumed",
                   message->name, message->length);
    bool named = at->kind == TOKEN_WORD && !at->starts_line && !token_is(at, "Vector__XXX");
    message->sender = named ? draft_text(draft, at) : duplicate("");
    return at;
}

void read_message(struct draft *draft, const struct statement *statement)
{
    const struct token *id = statement->tokens;
    const struct token *colon = token_find(id, ':');
    bool has_colon = colon->kind == ':' && (colon - id == 2 || colon->line == id->line);
    uint32_t key;
    draft->open_message = NULL;
    draft->skipping_signals = true;
    if (!draft_message_key(id, &key) || id[1].kind != TOKEN_WORD) {
        draft_warn(draft, statement->line,
                   "a message and its signals are skipped; write it as BO_ 256 Name: 8 Sender");
        return;
    }
    if (draft->message_count == MAX_MESSAGES) {
        draft_refuse(draft, statement->line, MAX_MESSAGES, "messages");
        return;
    }
    struct draft_message *added = APPEND(draft->messages, draft->message_count);
    struct dbc_message *message = &added->message;
    message->line = statement->line;
    message->name = draft_name(draft, id + 1, has_colon ? colon - 1 : id + 1);
    message->comment = duplicate("");
    if (!has_colon)
        draft_warn(draft, message->line, "the colon after %s is missing", message->name);
    const struct token *rest =
        read_length_and_sender(draft, message, has_colon ? colon + 1 : id + 2);
    added->dropped = key == PLACEHOLDER_ID || strcmp(message->name, PLACEHOLDER_NAME) == 0;
    if (!added->dropped) {
        set_id(draft, message, id, key);
        draft->open_message = added;
    }
    enter_message(draft, added, key);
    read_rest(draft, rest);
}

void read_senders(struct draft *draft, const struct statement *statement)
{
    struct draft_message *found = draft_find_message(draft, statement->tokens);
    const struct token *sender = token_find(statement->tokens + 1, TOKEN_WORD);
    if (found && !*found->message.sender && !token_is(sender, "Vector__XXX")) {
        free(found->message.sender);
        found->message.sender = draft_text(draft, sender);
    }
}
