/* The steps of a replay on the terminal. */
#ifndef CLIENT_REPLAY_PRINT_H
#define CLIENT_REPLAY_PRINT_H

#include <jansson.h>
#include <stdbool.h>

/* What to draw of each row of a replay. */
struct steps_style {
    bool grid;
    bool explain; /* a sentence for each fault */
    bool blank;   /* see struct grid */
};

/* Prints each row's grid and sentences, and then one key to the marks. */
void steps_print(const json_t *rows, struct steps_style style);

#endif
