/* Every RPC method. */
#include "rpc/methods.h"

/* clang-format off */
#define METHODS(X) \
    X(version) \
    X(shutdown) \
    X(cancel) \
    X(policies) \
    X(mixes) \
    X(counters) \
    X(run) \
    X(show) \
    X(wait) \
    X(stop) \
    X(progress) \
    X(rm) \
    X(runs) \
    X(metrics) \
    X(processes) \
    X(samples) \
    X(events) \
    X(pause) \
    X(resume) \
    X(step) \
    X(spawn) \
    X(kill) \
    X(set) \
    X(tables) \
    X(translate) \
    X(map) \
    X(sql) \
    X(record) \
    X(replay) \
    X(curve) \
    X(inspect) \
    X(stored_curve) \
    X(rm_curve) \
    X(jobs) \
    X(find_string) \
    X(predict) \
    X(stored_prediction) \
    X(rm_prediction) \
    X(sweep) \
    X(compare) \
    X(study) \
    X(study_rows) \
    X(studies) \
    X(rm_study) \
    X(merge) \
    X(latest) \
    /* a name here stands for the descriptor NAME_method */
/* clang-format on */

#define DECLARE(name) extern const struct method name##_method;
#define ROW(name) &name##_method,

METHODS(DECLARE)

const struct method *const methods[] = {METHODS(ROW) NULL};
