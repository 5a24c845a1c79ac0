/* Finds what went wrong in Valgrind's messages, and knows the cure. */
#ifndef CLIENT_RECORD_TROUBLE_H
#define CLIENT_RECORD_TROUBLE_H

#include <stdbool.h>

struct trouble {
    const char *cause, *cure;
    char said[200]; /* Valgrind's own words */
};

/* The gravest trouble that the file of messages tells of, if any. */
bool trouble_find(int messages, struct trouble *trouble);

#endif
