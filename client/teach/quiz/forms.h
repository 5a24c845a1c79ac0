/* The forms that a quiz is written in. */
#ifndef CLIENT_QUIZ_FORMS_H
#define CLIENT_QUIZ_FORMS_H

#include "base/error.h"
#include <jansson.h>
#include <stdio.h>

struct quiz {
    const json_t *exercises; /* see exercise.h */
    const char *title;
    uint64_t seed; /* only the key names it, since it gives the answers away */
    bool key;
};

/* Each takes a `struct quiz`, as outfile_write wants. Text sends stdout to `out` from then on. */
bool put_quiz_text(FILE *out, const void *context);
bool put_quiz_latex(FILE *out, const void *context);
bool put_quiz_gift(FILE *out, const void *context);

/* Puts each exercise to a student at the terminal, up to its first wrong step. */
bool ask_quiz(const struct quiz *quiz, struct error *err);

/* Prints an exercise without its parts, on stdout. `number` counts from 1. */
void print_question(const json_t *exercise, size_t number);

/* An answer as a student would write it: 12, 8199.8, fault, or 1 2 5. */
struct answer_text {
    char text[512];
};
struct answer_text answer_text(const json_t *answer);

#endif
