#include "workload/trace_source.h"

#include "trace/format.h"
#include "trace/numbering.h"
#include "trace/trace.h"
#include "workload/shared_trace.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK = 1024, PROCESS_SHIFT = 48 /* above the page numbers of a recorded program */ };

struct trace_source {
    const struct trace_choice *choice;
    struct trace_options options;
    struct trace *trace; /* NULL until the first read */
    struct refs batch;
    size_t taken; /* of the batch */
    bool matched; /* the chosen pid has been seen */
    bool ended;
    bool is_recorded; /* its processes are one job, and run as one unless a pid is chosen */
    struct shared_trace *shared; /* NULL once it reads the file itself */
    uint64_t copied;             /* from `shared`, and not yet passed in the file */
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
    source->shared = choice->shared;
    source->options = (struct trace_options){.name = choice->path,
                                             .fd = -1,
                                             .format = choice->format,
                                             .columns = choice->columns,
                                             .base = (unsigned)choice->base,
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

/* The traces of a large mix must leave descriptors for the database and the clients. */
static bool is_scarce(int fd)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 && (rlim_t)fd >= limit.rlim_cur / 4;
}

/* The messages of traces speak of options. */
static void speak_of_keys(struct error *message)
{
    if ((strstr(message->text, "Say ") || strstr(message->text, "say ")) &&
        strstr(message->text, " --"))
        error_set(message, message->kind, "%s. In a mix, --KEY VALUE is KEY = VALUE",
                  message->text);
}

static void pass_warnings(const struct trace_source *source)
{
    for (const char *text; (text = trace_next_warning(source->trace));) {
        struct error warning;
        error_set(&warning, ERROR_INPUT, "%s", text);
        speak_of_keys(&warning);
        warning_sink_tell(source->choice->sink, warning.text);
    }
}

static bool start_reading(struct trace_source *source, struct error *err)
{
    stop_reading(source);
    /* Without O_NONBLOCK a pipe would wait here for its writer, where nothing can cancel it. */
    source->options.fd =
        open(trace_file(source->choice), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (source->options.fd < 0)
        return refuse_file(source->choice->path, err);
    if (!source->choice->is_pipe && is_scarce(source->options.fd))
        source->options.reopen = trace_file(source->choice);
    source->trace = trace_open(&source->options, err);
    if (source->options.reopen) {
        close(source->options.fd);
        source->options.fd = -1;
    }
    if (!source->trace) {
        speak_of_keys(err);
        return false;
    }
    struct trace_info info;
    trace_describe(source->trace, &info);
    source->is_recorded = strcmp(info.format, recorded_format.name) == 0;
    return true;
}

static bool check_pids(const struct trace_source *source, struct error *err)
{
    const struct trace_choice *choice = source->choice;
    const struct refs *batch = &source->batch;
    if (choice->has_pid && batch->count == 0 && !source->matched)
        return error_input(err, "%s has no references of pid %" PRIu64, choice->path, choice->pid);
    if (choice->has_pid && batch->count > 0 && !batch->process)
        return error_input(err, "%s has no pids for trace-pid to choose from", choice->path);
    bool needs_one = !choice->has_pid && !source->is_recorded && batch->process;
    for (size_t i = 0; needs_one && i < batch->count; i++)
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
    pass_warnings(source);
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
        for (size_t i = 0; batch->process && i < count; i++)
            page[i] += (uint64_t)batch->process[source->taken + i] << PROCESS_SHIFT;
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

bool trace_source_read(struct trace_source *source, const atomic_bool *cancel, uint64_t *page,
                       uint8_t *write, size_t wanted, size_t *count, struct error *err)
{
    for (*count = 0; *count < wanted && !source->ended;) {
        if (source->taken < source->batch.count)
            *count += take(source, page + *count, write + *count, wanted - *count);
        else if (cancel && atomic_load(cancel))
            return error_failed(err, "cancelled");
        else if (!next_batch(source, err))
            return false;
    }
    return true;
}

/* Passes the references in the file that came from the shared reading. */
static bool catch_up(struct trace_source *source, struct error *err)
{
    uint64_t page[CHUNK];
    uint8_t write[CHUNK];
    for (size_t count = 1; source->copied > 0 && count > 0; source->copied -= count)
        if (!trace_source_read(source, NULL, page, write, min_u64(CHUNK, source->copied), &count,
                               err))
            return false;
    return true;
}

bool trace_source_fill(struct trace_source *source, uint64_t *page, uint8_t *write, size_t wanted,
                       size_t *count, struct error *err)
{
    size_t part = 0;
    for (*count = 0; source->shared; *count += part, source->copied += part) {
        if (*count == wanted)
            return true;
        if (!shared_trace_copy(source->shared, source->copied, source->options.cancel,
                               page + *count, write + *count, wanted - *count, &part)) {
            source->shared = NULL;
            break;
        }
        if (part == 0)
            return true;
    }
    if (!catch_up(source, err) || !trace_source_read(source, NULL, page + *count, write + *count,
                                                     wanted - *count, &part, err))
        return false;
    *count += part;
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

bool trace_source_measure(const struct trace_choice *choice, uint64_t page_size, uint64_t *pages,
                          struct error *err)
{
    uint64_t page[CHUNK];
    uint8_t write[CHUNK];
    uint32_t numbers[CHUNK];
    struct refs batch = {.count = CHUNK, .page = page, .write = write};
    struct numbering numbering = {0};
    struct trace_source *source = trace_source_open(choice, page_size, NULL, err);
    bool read = source != NULL;
    while (read && batch.count == CHUNK)
        read = trace_source_fill(source, page, write, CHUNK, &batch.count, err) &&
               numbering_apply(&numbering, &batch, numbers, err);
    trace_source_close(source);
    *pages = max_u64(1, numbering.count);
    numbering_free(&numbering);
    return read;
}
