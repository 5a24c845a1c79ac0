#include "trace/interning.h"

#include "base/array.h"
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct interned {
    RB_ENTRY(interned) node;
    const char *key;
    size_t length;
    uint32_t number;
    bool ignore_case;
};

static int compare(const struct interned *a, const struct interned *b)
{
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    return a->ignore_case ? strncasecmp(a->key, b->key, a->length)
                          : memcmp(a->key, b->key, a->length);
}

// NOLINTNEXTLINE: libbsd's code
RB_GENERATE_INTERNAL(interned_tree, interned, node, compare, __attribute__((unused)) static)

static bool append(struct interning *interning, const struct interned *wanted)
{
    struct interned *entry = calloc(1, sizeof *entry + wanted->length + 1);
    if (!entry)
        return false;
    *entry = *wanted;
    entry->key = memcpy(entry + 1, wanted->key, wanted->length);
    pthread_mutex_lock(&interning->lock);
    bool ok = interning->count < interning->capacity ||
              array_grow((void *)&interning->entries, &interning->capacity, interning->count + 1,
                         sizeof(struct interned *));
    if (ok)
        interning->entries[interning->count++] = entry;
    pthread_mutex_unlock(&interning->lock);
    if (ok)
        RB_INSERT(interned_tree, &interning->tree, entry);
    else
        free(entry);
    return ok;
}

bool intern(struct interning *interning, const char *key, size_t length, uint32_t *number)
{
    struct interned wanted = {.key = key,
                              .length = length,
                              .number = (uint32_t)interning->count,
                              .ignore_case = interning->ignore_case};
    const struct interned *found = RB_FIND(interned_tree, &interning->tree, &wanted);
    *number = found ? found->number : wanted.number;
    return found || append(interning, &wanted);
}

const char *interning_key(struct interning *interning, uint64_t number)
{
    pthread_mutex_lock(&interning->lock);
    const char *key = number < interning->count ? interning->entries[number]->key : NULL;
    pthread_mutex_unlock(&interning->lock);
    return key;
}

void interning_free(struct interning *interning)
{
    for (size_t i = 0; i < interning->count; i++)
        free(interning->entries[i]);
    free((void *)interning->entries);
    pthread_mutex_destroy(&interning->lock);
}
