/* Numbers keys, such as pids and page names, in order of first appearance. */
#ifndef TRACE_INTERNING_H
#define TRACE_INTERNING_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct interning_entry;

/* Start from INTERNING_EMPTY. One thread enrols; any may call interning_key. */
struct interning {
    pthread_mutex_t lock; /* for `entries` and `count` */
    struct interning_entry **entries;
    size_t count, capacity;
    uint32_t *buckets; /* the number of the first entry + 1, or 0 */
    size_t bucket_count;
    bool ignore_case;
};

#define INTERNING_EMPTY .lock = PTHREAD_MUTEX_INITIALIZER

void interning_free(struct interning *interning);

/* Finds the key's number, or gives it the next. False when memory runs out. */
bool interning_enrol(struct interning *interning, const char *key, size_t length, uint32_t *number);

/* The key as first enrolled, with a NUL after it, until interning_free; NULL for no such number. */
const char *interning_key(struct interning *interning, uint64_t number);

#endif
