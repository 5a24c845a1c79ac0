#include "plan/fingerprint.h"

#include "proto/json.h"
#include "workload/behaviour.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum { BLOCK_BYTES = 65536 };

/* A CRC-32 in the high half, and an Adler-32 in the low. */
static void add_bytes(struct fingerprint *print, const unsigned char *bytes, size_t size)
{
    uint64_t crc = crc32_z((uint32_t)(print->digest >> 32), bytes, size);
    print->digest = crc << 32 | adler32_z((uint32_t)print->digest, bytes, size);
}

void fingerprint_text(struct fingerprint *print, const char *text)
{
    add_bytes(print, (const unsigned char *)text, strlen(text) + 1);
}

static bool add_file(struct fingerprint *print, const char *path, const atomic_bool *cancel,
                     struct error *err)
{
    unsigned char block[BLOCK_BYTES];
    FILE *file = fopen(path, "rbe");
    while (file && !feof(file) && !ferror(file) && !*cancel)
        add_bytes(print, block, fread(block, 1, sizeof block, file));
    bool ok = (file && !ferror(file)) ||
              error_failed(err, "cannot read the trace %s: %s", path, strerror(errno));
    if (file)
        fclose(file);
    return ok && (!*cancel || error_failed(err, "cancelled"));
}

bool fingerprint_traces(struct fingerprint *print, const struct mix *mix, const atomic_bool *cancel,
                        struct error *err)
{
    for (size_t i = 0; i < mix->kind_count; i++) {
        const struct trace_choice *trace = mix->kinds[i].behaviour->trace;
        if (!trace || json_object_get(print->traces, trace->path))
            continue;
        if (trace->is_pipe)
            return error_input(err, "%s is a pipe, but a study reads a trace once for each run",
                               trace->path);
        print->traces =
            json_with(print->traces ? print->traces : json_object(), trace->path, json_true());
        if (!print->traces)
            return error_memory(err);
        if (!add_file(print, trace_file(trace), cancel, err))
            return false;
    }
    return true;
}
