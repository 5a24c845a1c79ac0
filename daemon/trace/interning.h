/* Numbers keys, such as pids and page names, 0, 1, 2... in order of first appearance. */
#ifndef TRACE_INTERNING_H
#define TRACE_INTERNING_H

#include <bsd/sys/tree.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from INTERNING_EMPTY. One thread interns; any may call interning_key. */
struct interning {
    pthread_mutex_t lock; /* for `entries` and `count` */
    struct interned **entries;
    size_t count, capacity;
    RB_HEAD(interned_tree, interned) tree;
    bool ignore_case;
};

#define INTERNING_EMPTY .lock = PTHREAD_MUTEX_INITIALIZER

void interning_free(struct interning *interning);

/* Finds the key's number, or gives it the next. False when memory runs out. */
bool intern(struct interning *interning, const char *key, size_t length, uint32_t *number);

/* The key as first given, with a NUL after it, until interning_free; NULL for no such number. */
const char *interning_key(struct interning *interning, uint64_t number);

#endif
