#include "dbc/index.h"

#include <string.h>

#include "base/memory.h"

/* The key's entry, or the empty one where it belongs. */
static struct index_entry *probe(const struct index *index, uint64_t scope, const char *name,
                                 size_t length)
{
    const uint64_t golden_ratio = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t hash = (scope + 1) * golden_ratio;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ hash >> 29 ^ (unsigned char)name[i]) * golden_ratio;
    for (size_t slot = (size_t)((hash ^ hash >> 29) * golden_ratio >> 32);; slot++) {
        struct index_entry *entry = &index->entries[slot & (index->capacity - 1)];
        if (!entry->count || (entry->scope == scope && entry->length == length &&
                              memcmp(entry->name, name, length) == 0))
            return entry;
    }
}

static void grow(struct index *index)
{
    struct index old = *index;
    index->capacity = GREATER(64, old.capacity * 2);
    index->entries = allocate(index->capacity, sizeof *index->entries);
    for (size_t i = 0; i < old.capacity; i++) {
        const struct index_entry *entry = &old.entries[i];
        if (entry->count)
            *probe(index, entry->scope, entry->name, entry->length) = *entry;
    }
    free(old.entries);
}

struct index_entry *index_add(struct index *index, uint64_t scope, const char *name, size_t length)
{
    if (index->used * 2 >= index->capacity)
        grow(index);
    struct index_entry *entry = probe(index, scope, name, length);
    if (!entry->count) {
        *entry = (struct index_entry){.scope = scope, .name = name, .length = (uint32_t)length};
        index->used++;
    }
    entry->count++;
    return entry;
}

const struct index_entry *index_find(const struct index *index, uint64_t scope, const char *name,
                                     size_t length)
{
    const struct index_entry *entry = index->used ? probe(index, scope, name, length) : NULL;
    return entry && entry->count ? entry : NULL;
}

void index_free(struct index *index)
{
    free(index->entries);
    *index = (struct index){0};
}
