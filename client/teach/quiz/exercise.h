/*
 * An exercise is a JSON object, from which every form of a quiz is written:
 *
 *     kind, question  what is given, in sentences
 *     given           a reference string or a table, for a line of its own; optional
 *     task            what to show on paper; optional
 *     answers         [{ask, answer, tolerance}]: what is marked, each a number or a text
 *     steps           [{ask, type, answer, tolerance, why}]: the way there, for checking a student
 *     workings        the key: a working (teach/working.h) for each answer, or one for all; or
 *     grids           the rows of a replay with their steps, likewise
 *     remark          what the key should point out; optional
 *
 * Its answers come from the code that `replay`, `translate` and `access-time` use.
 */
#ifndef CLIENT_QUIZ_EXERCISE_H
#define CLIENT_QUIZ_EXERCISE_H

#include "base/rng.h"
#include "client/command.h"
#include <jansson.h>

enum { LONGEST_STRING = 100 };

/* What the user chose. A number is 0, and a text NULL, where each exercise is to choose. */
struct quiz_settings {
    struct client *client;
    const char *policies, *book, *goal;
    uint64_t frames, pages, length, window;
    bool writes;
};

/* NULL with no error set is "out of memory". */
typedef json_t *exercise_maker(const struct quiz_settings *settings, struct rng *rng,
                               struct error *err);

exercise_maker make_replacement, make_working_set, make_translation, make_access_time,
    make_table_size;

enum step_type {
    STEP_NUMBER, /* right within the tolerance */
    STEP_RESULT, /* a whole number, or a word: hit, free or fault */
    STEP_SET,    /* page numbers, in any order */
};

/* These take `ask` and `answer`. */
static inline json_t *answer_of(json_t *ask, json_t *answer, double tolerance)
{
    return json_pack("{sososf}", "ask", ask, "answer", answer, "tolerance", tolerance);
}

static inline json_t *step_of(json_t *ask, enum step_type type, json_t *answer, double tolerance,
                              const char *why)
{
    return json_pack("{sosisosfss}", "ask", ask, "type", (int)type, "answer", answer, "tolerance",
                     tolerance, "why", why);
}

#endif
