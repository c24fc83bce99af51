/* A hash table from a number and a name to an index, which keeps loading linear. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct index_entry {
    uint64_t scope;
    const char *name; /* not copied */
    uint32_t length;
    uint32_t value;
    uint32_t count; /* how often the key was added */
};

/* Starts zeroed. */
struct index {
    struct index_entry *entries;
    size_t capacity, used;
};

/* The key's entry, made if need be, with its count raised. Valid until the next addition. */
struct index_entry *index_add(struct index *index, uint64_t scope, const char *name, size_t length);
/* NULL when absent. */
const struct index_entry *index_find(const struct index *index, uint64_t scope, const char *name,
                                     size_t length);
void index_free(struct index *index);
