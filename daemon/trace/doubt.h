/* Weighs a reading of a text trace against the look of its first rows. */
#ifndef TRACE_DOUBT_H
#define TRACE_DOUBT_H

#include "trace/format.h"

/*
 * Who chose the format. The user's choice is never refused, and seldom doubted. A file's name
 * leaves fewer doubts than detection from its lines alone.
 */
enum chooser { CHOSEN_BY_DETECTION, CHOSEN_BY_NAME, CHOSEN_BY_DEFAULT, CHOSEN_BY_USER };

/* Warns of a doubtful reading, and refuses one that the rows contradict. It uses up no input. */
bool doubt_reading(struct parser *parser, enum chooser chooser, struct error *err);

/* Adds to an error the options that would read the rows ahead as a table. */
void doubt_add_guess(struct parser *parser, struct error *err);

#endif
