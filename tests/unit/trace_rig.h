/* Reads whole traces for tests, and says what came of it. */
#ifndef TESTS_TRACE_RIG_H
#define TESTS_TRACE_RIG_H

#include "trace/trace.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

struct reading {
    bool ok;
    struct error err;
    struct trace_info info;
    uint64_t references, writes;
    uint64_t hash;     /* by reading_hash, in order */
    uint64_t first[4]; /* pages */
    char warnings[2048];
    char text[256]; /* its start: "FORMAT: 7 8w A 3/9", where 3 is a pid and w marks a write */
};

uint64_t reading_hash(uint64_t hash, uint64_t pid, uint64_t page, bool write);

struct reading read_trace(struct trace_options options);
struct reading read_bytes(const void *bytes, size_t size, struct trace_options options);

/* A temporary file with these bytes, to be closed. */
int file_of(const void *bytes, size_t size);

/* Opens a file by its path from the source tree's root, or gives -1. */
int open_source(const char *path);

/*
 * The reading's text is `expected`, and it gave no warning. With " ?PART" after the text, it gave
 * one that has PART; with " ?" alone it may have given any. "!PART" means that it failed with PART.
 */
void expect_reading(const struct reading *reading, const char *expected);

struct trace_case {
    const char *input;
    const char *expected; /* as for expect_reading */
    struct trace_options options;
};

/* Each input is a file's content. */
void expect_cases(const struct trace_case *cases, size_t count);

#define EXPECT(...)                                                                                \
    do {                                                                                           \
        static const struct trace_case cases[] = {__VA_ARGS__};                                    \
        expect_cases(cases, COUNT_OF(cases));                                                      \
    } while (0)

#endif
