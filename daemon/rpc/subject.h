/* The parameters that say which run or counter a method is about. */
#ifndef RPC_SUBJECT_H
#define RPC_SUBJECT_H

#include "net/method.h"
#include "runner/runs.h"
#include "store/remove.h"

/* clang-format off */
#define RUN_PARAM {"run", .type = PARAM_COUNT}
/* clang-format on */

struct runs *call_runs(const struct call *call);
struct store *call_store(const struct call *call);

/* The `run` parameter, or else the latest run. It may not exist. */
bool call_run_id(struct call *call, uint64_t *id, struct error *err);

/* The latest run that a daemon's end cut short, or 0. */
bool call_cut_short(struct call *call, uint64_t *id, struct error *err);

/* The `run` parameter, or else the latest live run, with its sim_lock held. See runner/run.h. */
struct run *call_visit(struct call *call, struct error *err);

/* Takes a run's sim_lock again. */
bool call_revisit(struct call *call, struct run *run, struct error *err);

/* Leaves the sim_lock, and releases the run. */
void visit_end(struct run *run);

/* The progress object of a held or stored run. */
json_t *call_progress(struct call *call, uint64_t id, struct error *err);

/* A removal for this call. It goes on if the client leaves. It may send `progress`. */
struct removal call_removal(struct call *call, bool with_progress);

/* Deletes an owner's row with `delete_owner`, and then its parts. It works on a full disk. */
bool call_remove(struct call *call, store_work *delete_owner, void *context, struct error *err);

/* The counter of a list that has this name. An error offers the nearest. */
const struct counter_info *counter_named(const struct counter_info *list, const char *name,
                                         struct error *err);

#endif
