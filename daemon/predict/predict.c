#include "predict/predict.h"

#include "base/units.h"
#include "predict/translate.h"
#include "replay/helper_thread.h"
#include "vm/linux/kernel.h"
#include "workload/system.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    USUAL_PAGE_SIZE = 4096,
    PAGE_CLUSTER = 3, /* Linux's defaults */
    FILE_READ_AHEAD = 128 << 10,
    ZRAM_TIME = 5000,
    RANGE_STEPS = 24, /* at most, from nothing to where paging starts */
    FEW_FAULTS = 5000,
    VERY_FEW_FAULTS = 2000,
    FURTHEST_NEIGHBOUR = 4, /* pages */
    AGREEMENT = 3,          /* percent */
};

struct study {
    struct reading *reading;
    struct prediction *prediction;
    struct vm_config config;
    const unsigned char *script; /* mapped from its file */
    size_t script_size;
    struct limit_outcome unlimited;
    uint64_t peak, peak_kept; /* pages */
};

struct batch;
typedef bool trial(const struct batch *batch, struct limit_outcome *outcome, struct error *err);

/* Some limits, which two threads take in turn. */
struct batch {
    const struct study *study;
    struct vm_config config;
    trial *try_one;
    struct limit_outcome *outcomes;
    size_t count;
    atomic_size_t next;
    atomic_flag failed;
    struct error error;
};

static struct vm_config configure(const struct predict_settings *settings, uint64_t page_size)
{
    return (struct vm_config){
        .page_size = page_size ? page_size : USUAL_PAGE_SIZE,
        .swap_slots = settings->swap == PREDICT_NO_SWAP ? 0 : UINT64_MAX,
        .reclaim = settings->reclaim,
        .swap_device = settings->swap == PREDICT_ZRAM ? SWAP_ZRAM : SWAP_DISK,
        .swappiness = settings->swappiness,
        .page_cluster = settings->read_ahead ? PAGE_CLUSTER : 0,
        .file_read_ahead = settings->read_ahead ? FILE_READ_AHEAD : 0,
    };
}

static void read_outcome(const struct study *study, const struct vm *vm,
                         struct limit_outcome *outcome)
{
    const struct counters *counters = &vm->counters;
    uint64_t compressed = vm->zram ? counters->swap_reads + counters->swap_writes : 0;
    uint64_t pages = counters->page_ins + counters->page_outs - compressed;
    uint64_t requests = min_u64(vm->kernel->requests, pages);
    uint64_t first, further;
    system_disk_times(study->prediction->settings.disk, vm->config.page_size, &first, &further);
    *outcome = (struct limit_outcome){
        .limit_bytes = outcome->limit_bytes,
        .major_faults = counters->major_faults,
        .swap_ins = counters->swap_reads,
        .swap_outs = counters->swap_writes,
        .file_reads = counters->page_ins - counters->swap_reads,
        .estimated_io_ns = requests * first + (pages - requests) * further + compressed * ZRAM_TIME,
        .oom = vm->kernel->kills > 0,
    };
}

static bool perform(const struct batch *batch, struct limit_outcome *outcome, struct error *err)
{
    const struct study *study = batch->study;
    struct performer *performer =
        performer_create(&batch->config, outcome->limit_bytes / batch->config.page_size, err);
    if (!performer)
        return false;
    const struct vm *vm = performer_machine(performer);
    bool wanted = true;
    for (size_t at = 0; at < study->script_size && wanted && !vm->failed && !vm->kernel->kills;) {
        const struct step *step = (const void *)(study->script + at);
        performer_do(performer, step);
        at += step_size(step);
        wanted = reading_wanted(study->reading, err);
    }
    read_outcome(study, vm, outcome);
    if (vm->failed)
        *err = vm->error;
    bool done = wanted && !vm->failed;
    performer_destroy(performer);
    return done;
}

static int by_faults(const void *left, const void *right)
{
    const struct limit_outcome *a = left;
    const struct limit_outcome *b = right;
    if (a->major_faults != b->major_faults)
        return a->major_faults < b->major_faults ? -1 : 1;
    return (a->limit_bytes < b->limit_bytes) - (a->limit_bytes > b->limit_bytes);
}

/*
 * Random addresses give a program a page table more or less in each run, and one page can tip a
 * small count by a third. So that is the median over this limit and its two neighbours, or over
 * more if it is very small and those do not agree.
 */
static bool perform_typical(const struct batch *batch, struct limit_outcome *outcome,
                            struct error *err)
{
    uint64_t limit = outcome->limit_bytes;
    if (!perform(batch, outcome, err))
        return false;
    uint64_t faults = outcome->major_faults;
    if (outcome->oom || faults == batch->study->unlimited.major_faults || faults >= FEW_FAULTS)
        return true;
    struct limit_outcome tried[2 * FURTHEST_NEIGHBOUR + 1] = {*outcome};
    for (size_t away = 1; away <= FURTHEST_NEIGHBOUR; away++) {
        struct limit_outcome *pair = &tried[2 * away - 1];
        pair[0].limit_bytes = limit - away * batch->config.page_size;
        pair[1].limit_bytes = limit + away * batch->config.page_size;
        if (!perform(batch, &pair[0], err) || !perform(batch, &pair[1], err))
            return false;
        if (pair[0].oom || pair[1].oom)
            break;
        qsort(tried, 2 * away + 1, sizeof *tried, by_faults);
        *outcome = tried[away];
        if (outcome->major_faults >= VERY_FEW_FAULTS ||
            100 * tried[2 * away].major_faults <= (100 + AGREEMENT) * tried[0].major_faults)
            break;
    }
    outcome->limit_bytes = limit;
    return true;
}

static void work_on(struct batch *batch, bool reports)
{
    for (size_t i; (i = atomic_fetch_add(&batch->next, 1)) < batch->count;) {
        struct error err;
        if (reports)
            reading_report(batch->study->reading, "trying limits",
                           batch->count > 2 ? (double)i / (double)batch->count : -1);
        if (batch->try_one(batch, &batch->outcomes[i], &err))
            continue;
        atomic_store(&batch->next, batch->count);
        if (!atomic_flag_test_and_set(&batch->failed))
            batch->error = err;
    }
}

static void *help(void *batch)
{
    work_on(batch, false);
    return NULL;
}

/* Fills in outcomes whose `limit_bytes` are set. */
static bool try_limits(const struct study *study, const struct vm_config *config, trial *try_one,
                       struct limit_outcome *outcomes, size_t count, struct error *err)
{
    struct batch batch = {study, *config, try_one, outcomes, count, .failed = ATOMIC_FLAG_INIT};
    struct helper_thread helper = {0};
    if (count > 1)
        helper_thread_start(&helper, help, &batch);
    work_on(&batch, true);
    helper_thread_wait(&helper);
    if (!atomic_flag_test_and_set(&batch.failed))
        return true;
    *err = batch.error;
    return false;
}

static bool write_script(struct study *study, const char *name, FILE *file, struct error *err)
{
    struct prediction *prediction = study->prediction;
    struct script_writer writer = {.file = file};
    writer.performer = performer_create(&study->config, 0, err);
    bool done = writer.performer &&
                translate_trace(study->reading, prediction->settings.charge_code, &writer, err);
    if (done) {
        const struct vm *vm = performer_machine(writer.performer);
        read_outcome(study, vm, &study->unlimited);
        study->peak = vm->kernel->peak_size;
        study->peak_kept = vm->kernel->peak_kept;
        prediction->has_events = !writer.reads_fill;
        prediction->peak = study->peak * study->config.page_size;
        reading_facts(study->reading, name, study->peak, vm->space_count, &prediction->trace);
    }
    writer_free(&writer);
    return done;
}

static bool map_script(struct study *study, FILE *file, struct error *err)
{
    off_t size = fflush(file) == 0 ? ftello(file) : -1;
    void *script =
        size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_SHARED, fileno(file), 0) : NULL;
    if (size < 0 || script == MAP_FAILED)
        return error_failed(err, "cannot use a temporary file: %s", strerror(errno));
    study->script = script;
    study->script_size = (size_t)size;
    return true;
}

typedef bool outcome_test(const struct study *study, const struct limit_outcome *outcome);

static bool is_killed(const struct study *study, const struct limit_outcome *outcome)
{
    (void)study;
    return outcome->oom;
}

/* Whether it reads again more than a hundredth of its memory. Less is noise, on a kernel too. */
static bool pages(const struct study *study, const struct limit_outcome *outcome)
{
    uint64_t noise = outcome->limit_bytes / study->config.page_size / 100;
    return outcome->oom ||
           outcome->swap_ins + outcome->file_reads > study->unlimited.file_reads + noise;
}

/*
 * Narrows down the least limit that is not `bad`, from `low`, which is taken to be, and `high`,
 * which is not, until they are within a hundredth. Both are in pages. Each round tries two.
 */
static bool search(const struct study *study, const struct vm_config *config, outcome_test *bad,
                   uint64_t low, uint64_t *high, struct error *err)
{
    while (*high - low > max_u64(*high / 100, 1)) {
        uint64_t third = max_u64((*high - low) / 3, 1);
        uint64_t tried[] = {low + third, *high - third};
        struct limit_outcome outcomes[] = {{.limit_bytes = tried[0] * config->page_size},
                                           {.limit_bytes = tried[1] * config->page_size}};
        if (!try_limits(study, config, perform, outcomes, 2, err))
            return false;
        if (bad(study, &outcomes[1])) {
            low = tried[1];
        } else if (bad(study, &outcomes[0])) {
            low = tried[0];
            *high = tried[1];
        } else {
            *high = tried[0];
        }
    }
    return true;
}

/* A program cannot live on less than its anonymous pages and tables, and needs hardly any more. */
static bool find_least_limit(const struct study *study, uint64_t *least, struct error *err)
{
    struct vm_config config = study->config;
    config.swap_slots = 0;
    *least = max_u64(study->peak_kept, LEAST_LIMIT);
    struct limit_outcome outcome = {.limit_bytes = *least * config.page_size};
    if (!try_limits(study, &config, perform, &outcome, 1, err))
        return false;
    uint64_t low = *least;
    if (outcome.oom)
        *least = max_u64(study->peak, low + 1);
    return search(study, &config, is_killed, low, least, err);
}

/* Going down the limits, the one below which faults first rise half as fast again as on average. */
static uint64_t find_steep(const struct limit_outcome *limits, size_t count)
{
    while (count > 0 && limits[0].oom) {
        limits++;
        count--;
    }
    if (count < 3 || limits[0].major_faults <= limits[count - 1].major_faults)
        return 0;
    double rise = (double)(limits[0].major_faults - limits[count - 1].major_faults);
    for (size_t i = count - 1; i > 0; i--)
        if ((double)limits[i - 1].major_faults - (double)limits[i].major_faults >
            1.5 * rise / (double)(count - 1))
            return limits[i].limit_bytes;
    return 0;
}

static bool cover_useful_range(const struct study *study, struct error *err)
{
    struct prediction *prediction = study->prediction;
    uint64_t page_size = study->config.page_size;
    uint64_t least, calm = max_u64(study->peak, LEAST_LIMIT);
    if (!find_least_limit(study, &least, err) ||
        !search(study, &study->config, pages, LEAST_LIMIT, &calm, err))
        return false;
    prediction->killed_below = least * page_size;
    prediction->paging_below = calm * page_size;

    uint64_t top = max_u64(calm, least);
    uint64_t step = 1;
    while (step * RANGE_STEPS < top)
        step *= 2;
    for (uint64_t limit = 2 * step; limit < top + 2 * step; limit += step)
        if (limit > LEAST_LIMIT) /* the kernel alone may take that much */
            prediction->limits[prediction->limit_count++].limit_bytes = limit * page_size;
    if (!try_limits(study, &study->config, perform_typical, prediction->limits,
                    prediction->limit_count, err))
        return false;
    prediction->steep_below =
        min_u64(find_steep(prediction->limits, prediction->limit_count), prediction->paging_below);
    return true;
}

static bool take_limits(const struct study *study, const uint64_t *limits, size_t count,
                        struct error *err)
{
    struct prediction *prediction = study->prediction;
    uint64_t least = LEAST_LIMIT * study->config.page_size;
    prediction->limits = calloc(max_u64(count, RANGE_STEPS + 2), sizeof *prediction->limits);
    if (!prediction->limits)
        return error_memory(err);
    for (size_t i = 0; i < count; i++) {
        if (limits[i] < least)
            return error_input(err,
                               "a limit of %s is too small to start a program in; the least is %s. "
                               "Limits are in bytes, with a unit such as K, M or G",
                               format_size(limits[i]).text, format_size(least).text);
        prediction->limits[prediction->limit_count++].limit_bytes = limits[i];
    }
    return true;
}

bool predict(struct reading *reading, const char *name, FILE *scratch, const uint64_t *limits,
             size_t limit_count, struct prediction *prediction, struct error *err)
{
    struct trace_info info;
    trace_describe(reading->trace, &info);
    struct study study = {reading, prediction,
                          .config = configure(&prediction->settings, info.page_size)};
    bool done = take_limits(&study, limits, limit_count, err) &&
                write_script(&study, name, scratch, err) && map_script(&study, scratch, err);
    if (done && study.script_size == 0)
        done = error_input(err, "%s has no references", name);
    if (done)
        done = limit_count ? try_limits(&study, &study.config, perform_typical, prediction->limits,
                                        limit_count, err)
                           : cover_useful_range(&study, err);
    if (study.script)
        munmap((void *)study.script, study.script_size);
    return done;
}
