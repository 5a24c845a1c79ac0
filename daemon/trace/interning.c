#include "trace/interning.h"

#include "base/array.h"
#include "trace/lines.h"
#include <stdlib.h>
#include <string.h>

struct interning_entry {
    uint32_t next; /* in its bucket: a number + 1, or 0 */
    size_t length;
    char key[];
};

static unsigned char folded(const struct interning *interning, char c)
{
    return (unsigned char)(interning->ignore_case ? to_lower(c) : c);
}

static uint32_t *bucket_of(const struct interning *interning, const char *key, size_t length)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < length; i++)
        hash = (hash + folded(interning, key[i])) * 0x9e3779b97f4a7c15;
    return &interning->buckets[(hash >> 32) & (interning->bucket_count - 1)];
}

static bool has_key(const struct interning *interning, const struct interning_entry *entry,
                    const char *key, size_t length)
{
    if (entry->length != length)
        return false;
    for (size_t i = 0; i < length; i++)
        if (folded(interning, entry->key[i]) != folded(interning, key[i]))
            return false;
    return true;
}

static void link_entry(struct interning *interning, size_t number)
{
    struct interning_entry *entry = interning->entries[number];
    uint32_t *bucket = bucket_of(interning, entry->key, entry->length);
    entry->next = *bucket;
    *bucket = (uint32_t)number + 1;
}

static bool add_buckets(struct interning *interning)
{
    size_t count = max_u64(16, interning->bucket_count * 2);
    uint32_t *buckets = calloc(count, sizeof *buckets);
    if (!buckets)
        return false;
    free(interning->buckets);
    interning->buckets = buckets;
    interning->bucket_count = count;
    for (size_t i = 0; i < interning->count; i++)
        link_entry(interning, i);
    return true;
}

static bool append(struct interning *interning, const char *key, size_t length)
{
    struct interning_entry *entry = calloc(1, sizeof *entry + length + 1);
    if (!entry)
        return false;
    entry->length = length;
    memcpy(entry->key, key, length);
    pthread_mutex_lock(&interning->lock);
    bool ok = interning->count < interning->capacity ||
              array_grow((void *)&interning->entries, &interning->capacity, interning->count + 1,
                         sizeof(struct interning_entry *));
    if (ok)
        interning->entries[interning->count++] = entry;
    pthread_mutex_unlock(&interning->lock);
    if (ok)
        link_entry(interning, interning->count - 1);
    else
        free(entry);
    return ok;
}

bool interning_enrol(struct interning *interning, const char *key, size_t length, uint32_t *number)
{
    if (interning->count >= interning->bucket_count && !add_buckets(interning))
        return false;
    uint32_t link = *bucket_of(interning, key, length);
    while (link && !has_key(interning, interning->entries[link - 1], key, length))
        link = interning->entries[link - 1]->next;
    *number = link ? link - 1 : (uint32_t)interning->count;
    return link || append(interning, key, length);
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
    free(interning->buckets);
    pthread_mutex_destroy(&interning->lock);
}
