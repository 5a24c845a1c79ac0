/* Who won a comparison, and who paid. docs/studies.md gives the rules. */
#ifndef RESULTS_RANKING_H
#define RESULTS_RANKING_H

#include <jansson.h>

/* A string, for a study that has every one of its points; NULL when out of memory. */
json_t *ranking_verdict(const json_t *study);

#endif
