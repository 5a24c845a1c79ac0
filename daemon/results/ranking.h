/* The best and the worst case of a comparison, and what the best costs. docs/studies.md gives the
 * rules. */
#ifndef RESULTS_RANKING_H
#define RESULTS_RANKING_H

#include <jansson.h>

/* A string of a few lines, for a study that has every one of its points; NULL when out of memory.
 */
json_t *ranking_verdict(const json_t *study);

#endif
