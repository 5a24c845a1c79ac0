#include "workload/trace_source.h"

#include "base/units.h"
#include "trace/format.h"
#include "trace/trace.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK = 1024 };

struct trace_source {
    const struct trace_choice *choice;
    struct trace_options options;
    struct trace *trace; /* NULL until the first read */
    struct refs batch;
    size_t taken; /* of the batch */
    bool matched; /* the chosen pid has been seen */
    bool ended;
};

static bool refuse_file(const char *path, struct error *err)
{
    bool host = errno == EMFILE || errno == ENFILE || errno == ENOMEM;
    error_set(err, host ? ERROR_FAILED : ERROR_INPUT, "cannot read the trace %s: %s", path,
              strerror(errno));
    return false;
}

struct trace_source *trace_source_open(const struct trace_choice *choice, uint64_t page_size,
                                       const atomic_bool *cancel, struct error *err)
{
    struct trace_source *source = calloc(1, sizeof *source);
    if (!source) {
        error_memory(err);
        return NULL;
    }
    source->choice = choice;
    source->options = (struct trace_options){.name = choice->path,
                                             .fd = -1,
                                             .format = choice->format,
                                             .page_size = page_size,
                                             .page_size_is_default = true,
                                             .split = choice->split,
                                             .cancel = cancel};
    return source;
}

static void stop_reading(struct trace_source *source)
{
    if (source->trace)
        trace_close(source->trace);
    if (source->options.fd >= 0)
        close(source->options.fd);
    source->trace = NULL;
    source->options.fd = -1;
}

void trace_source_close(struct trace_source *source)
{
    if (source)
        stop_reading(source);
    free(source);
}

static bool start_reading(struct trace_source *source, struct error *err)
{
    stop_reading(source);
    /* Without O_NONBLOCK a pipe would wait here for its writer, where nothing can cancel it. */
    source->options.fd =
        open(trace_file(source->choice), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (source->options.fd < 0)
        return refuse_file(source->choice->path, err);
    source->trace = trace_open(&source->options, err);
    return source->trace != NULL;
}

static bool check_pids(const struct trace_source *source, struct error *err)
{
    const struct trace_choice *choice = source->choice;
    const struct refs *batch = &source->batch;
    if (choice->has_pid && batch->count == 0 && !source->matched)
        return error_input(err, "%s has no references of pid %" PRIu64, choice->path, choice->pid);
    if (choice->has_pid && batch->count > 0 && !batch->process)
        return error_input(err, "%s has no pids for trace-pid to choose from", choice->path);
    for (size_t i = 0; !choice->has_pid && batch->process && i < batch->count; i++)
        if (batch->process[i] != 0)
            return error_input(err,
                               "%s holds several processes, among them %" PRIu64 " and %" PRIu64
                               "; choose one with trace-pid",
                               choice->path, trace_pid(source->trace, 0),
                               trace_pid(source->trace, 1));
    return true;
}

static bool next_batch(struct trace_source *source, struct error *err)
{
    source->taken = source->batch.count = 0;
    if ((!source->trace && !start_reading(source, err)) ||
        !trace_read(source->trace, &source->batch, err) || !check_pids(source, err))
        return false;
    source->ended = source->batch.count == 0;
    if (source->ended)
        stop_reading(source);
    return true;
}

static size_t take(struct trace_source *source, uint64_t *page, uint8_t *write, size_t wanted)
{
    const struct refs *batch = &source->batch;
    size_t count = 0;
    if (!source->choice->has_pid) {
        count = (size_t)min_u64(wanted, batch->count - source->taken);
        memcpy(page, batch->page + source->taken, count * sizeof *page);
        memcpy(write, batch->write + source->taken, count);
        source->taken += count;
        return count;
    }
    for (; count < wanted && source->taken < batch->count; source->taken++)
        if (trace_pid(source->trace, batch->process[source->taken]) == source->choice->pid) {
            page[count] = batch->page[source->taken];
            write[count++] = batch->write[source->taken];
            source->matched = true;
        }
    return count;
}

bool trace_source_fill(struct trace_source *source, uint64_t *page, uint8_t *write, size_t wanted,
                       size_t *count, struct error *err)
{
    for (*count = 0; *count < wanted && !source->ended;) {
        if (source->taken < source->batch.count)
            *count += take(source, page + *count, write + *count, wanted - *count);
        else if (!next_batch(source, err))
            return false;
    }
    return true;
}

bool trace_source_probe(struct trace_choice *choice, uint64_t page_size, struct error *err)
{
    struct stat status;
    if (choice->format && !trace_format_find(choice->format, err))
        return false;
    if (stat(trace_file(choice), &status) != 0 || access(trace_file(choice), R_OK) != 0)
        return refuse_file(choice->path, err);
    choice->device = (uint64_t)status.st_dev;
    choice->inode = status.st_ino;
    /* Opening a pipe to look at it would wake its writer, and closing it would break it. */
    choice->is_pipe = S_ISFIFO(status.st_mode);
    if (choice->is_pipe)
        return true;
    if (!S_ISREG(status.st_mode))
        return error_input(
            err, "the trace %s is not a file or a named pipe%s", choice->path,
            *choice->proxy ? "; pipe a trace into the command, and give the mix as a file" : "");
    uint64_t page[CHUNK];
    uint8_t write[CHUNK];
    size_t count;
    struct trace_source *source = trace_source_open(choice, page_size, NULL, err);
    bool readable = source && trace_source_fill(source, page, write, CHUNK, &count, err);
    trace_source_close(source);
    return readable;
}

/* An open-addressed set of pages. 0 marks an empty slot, so page 0 is kept apart. */
struct page_set {
    uint64_t *slots;
    unsigned bits;
    uint64_t count;
    bool has_zero;
};

static void set_add(struct page_set *set, uint64_t page)
{
    if (page == 0) {
        set->has_zero = true;
        return;
    }
    uint64_t slot = page * 0x9e3779b97f4a7c15ULL >> (64 - set->bits);
    while (set->slots[slot] != 0 && set->slots[slot] != page)
        slot = (slot + 1) & ((1ULL << set->bits) - 1);
    set->count += set->slots[slot] == 0;
    set->slots[slot] = page;
}

/* Leaves room for `more` pages, with half of the slots still empty. */
static bool set_reserve(struct page_set *set, size_t more, struct error *err)
{
    if (set->count > MAX_TOUCHED_PAGES)
        return error_input(err, "the trace uses more pages than the limit of %s",
                           format_count(MAX_TOUCHED_PAGES).text);
    struct page_set larger = {.bits = max_u32(set->bits, 1), .has_zero = set->has_zero};
    while (1ULL << larger.bits < 2 * (set->count + more))
        larger.bits++;
    if (set->slots && larger.bits == set->bits)
        return true;
    if (!(larger.slots = calloc(1ULL << larger.bits, sizeof *larger.slots)))
        return error_memory(err);
    for (uint64_t i = 0; set->slots && i < 1ULL << set->bits; i++)
        if (set->slots[i] != 0)
            set_add(&larger, set->slots[i]);
    free(set->slots);
    *set = larger;
    return true;
}

bool trace_source_measure(const struct trace_choice *choice, uint64_t page_size, uint64_t *pages,
                          struct error *err)
{
    uint64_t page[CHUNK];
    uint8_t write[CHUNK];
    struct page_set set = {0};
    struct trace_source *source = trace_source_open(choice, page_size, NULL, err);
    bool read = source != NULL;
    for (size_t count = CHUNK; read && count == CHUNK;) {
        read = trace_source_fill(source, page, write, CHUNK, &count, err) &&
               set_reserve(&set, count, err);
        for (size_t i = 0; read && i < count; i++)
            set_add(&set, page[i]);
    }
    trace_source_close(source);
    free(set.slots);
    *pages = max_u64(1, set.count + set.has_zero);
    return read;
}
