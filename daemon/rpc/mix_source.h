/* The mix that a request names or carries. */
#ifndef RPC_MIX_SOURCE_H
#define RPC_MIX_SOURCE_H

#include "net/method.h"
#include "workload/load.h"

/* clang-format off */
#define MIX_PARAMS INPUT_PARAMS, {"mix", .type = PARAM_TEXT}, {"directory", .type = PARAM_TEXT}, \
    {"set", .type = PARAM_TEXTS}
/* clang-format on */

/* A mix as the client gave it, ready for mix_load. It lasts no longer than the call. */
struct mix_source {
    struct mix_input input;
    char *text, *folder;
    const char **overrides;
};

/* Reads MIX_PARAMS. Call mix_source_free whatever the result; until then, the warnings of the mix's
 * traces go to the call. */
bool call_mix(struct call *call, struct mix_source *source, struct error *err);
void mix_source_free(struct mix_source *source);

#endif
