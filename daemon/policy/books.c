#include "policy/books.h"

#include "base/suggest.h"
#include <strings.h>

static const struct book books[] = {
    {"silberschatz",
     "Silberschatz, Galvin and Gagne, Operating System Concepts",
     {"enhanced-clock:rule=classes", "aging:use=ignored"},
     .figure = "faults"},
    {"tanenbaum",
     "Tanenbaum and Bos, Modern Operating Systems",
     {"enhanced-clock:rule=classes", "aging:use=ignored"},
     .figure = "faults"},
    {"stallings",
     "Stallings, Operating Systems: Internals and Design Principles",
     {"enhanced-clock:rule=classes", "opt:tie=frame"},
     .figure = "replacements",
     .note = "Its figures count only the faults after memory has filled: the replacements."},
    {"ostep",
     "Arpaci-Dusseau and Arpaci-Dusseau, Operating Systems: Three Easy Pieces",
     {"enhanced-clock:rule=classes", "opt:tie=lifo"},
     .figure = "hit_rate",
     .note = "Its figures give the hit rate."},
};

const struct book *book_find(const char *name, struct error *err)
{
    struct suggestion nearest = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(books); i++) {
        if (strcasecmp(name, books[i].name) == 0)
            return &books[i];
        suggestion_offer(&nearest, books[i].name);
    }
    error_set(err, ERROR_INPUT,
              "the book is silberschatz, tanenbaum, stallings or ostep, not '%s'%s", name,
              suggestion_hint(&nearest));
    return NULL;
}

bool book_parse_policy(const struct book *book, const char *text, struct policy_choice *choice,
                       struct error *err)
{
    if (!policy_parse(text, choice, err))
        return false;
    for (size_t i = 0; book && book->defaults[i]; i++) {
        struct policy_choice usual;
        if (!policy_parse(book->defaults[i], &usual, err))
            return false;
        if (usual.policy == choice->policy) {
            *choice = usual;
            return policy_adjust(text, choice, err);
        }
    }
    return true;
}
