/* Textbooks differ in the details of a policy. A book is a set of defaults that gets its answers.
 */
#ifndef POLICY_BOOKS_H
#define POLICY_BOOKS_H

#include "policy/policy.h"

struct book {
    const char *name, *title;
    const char *defaults[4]; /* policies with their parameters; NULL ends the list */
    const char *figure;      /* the member of a replay's row that its exercises ask for */
    const char *note;        /* a sentence on that, or NULL */
};

const struct book *book_find(const char *name, struct error *err);

/* As policy_parse, but a parameter that is not given is the book's. `book` may be NULL. */
bool book_parse_policy(const struct book *book, const char *text, struct policy_choice *choice,
                       struct error *err);

#endif
