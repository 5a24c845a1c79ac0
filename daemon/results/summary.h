/*
 * A run as JSON. A summary is the run's counters and the ratios of them, with the same for each
 * kind
 * (`kinds`) and each process (`processes`). docs/protocol.md lists the fields. These functions give
 * NULL when out of memory.
 */
#ifndef RESULTS_SUMMARY_H
#define RESULTS_SUMMARY_H

#include "store/run_result.h"

enum { MAX_LISTED_PROCESSES = 20000 };

/* A result_reader. `context` points to a uint64_t: the most processes to list. */
json_t *summary_json(const struct run_result *result, void *context);

/* The members that a summary and a progress object share. */
json_t *run_figures_json(const struct run_result *result);

json_t *process_json(const struct process_status *status);

/* Adds the counters that `info` lists to an object, as json_with does. */
json_t *json_with_counters(json_t *object, const void *counters, const struct counter_info *info);

/* Null for NO_PID. */
json_t *json_pid(uint32_t pid);

#endif
