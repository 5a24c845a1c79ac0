#include "simulate.h"

#include "workload/load.h"
#include <bsd/string.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct mix *trial_load(const char *mix, const char *overrides)
{
    struct error err;
    struct builtin_mix builtin = {.text = mix, .size = strlen(mix)};
    if (!strchr(mix, '[') && !mix_builtin(mix, &builtin, &err))
        fail_msg("%s", err.text);
    char words[1024];
    const char *list[32];
    size_t count = 0;
    char *rest = NULL;
    strlcpy(words, overrides, sizeof words);
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        list[count++] = word;
    struct mix *loaded = mix_load(&(struct mix_input){.name = "mix",
                                                      .text = builtin.text,
                                                      .size = builtin.size,
                                                      .folder = "/",
                                                      .overrides = list,
                                                      .override_count = count},
                                  &err);
    if (!loaded)
        fail_msg("%s\n%s", err.text, mix);
    return loaded;
}

static void keep_event(void *context, const struct sim_event *event)
{
    struct trial *trial = context;
    if (trial->event_count == KEPT_EVENTS)
        return;
    struct logged *logged = &trial->events[trial->event_count++];
    logged->time_ns = event->time_ns;
    logged->pid = event->pid;
    strlcpy(logged->kind, event->kind, sizeof logged->kind);
    strlcpy(logged->reason, event->reason, sizeof logged->reason);
    strlcpy(logged->detail, event->detail, sizeof logged->detail);
}

static void keep_story(void *context, uint64_t time_ns, uint32_t pid, const char *kind,
                       const char *text)
{
    (void)time_ns;
    struct trial *trial = context;
    trial->told_pids |= pid < 64 ? 1ULL << pid : 0;
    assert_true(text[0] != '\0');
    strlcat(trial->story, kind, sizeof trial->story);
    strlcat(trial->story, " ", sizeof trial->story);
}

struct trial *trial_start(const char *mix, const char *format, ...)
{
    char overrides[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(overrides, sizeof overrides, format, args);
    va_end(args);
    struct error err;
    struct trial *trial = calloc(1, sizeof *trial);
    if (!trial)
        abort();
    trial->events = malloc(KEPT_EVENTS * sizeof *trial->events);
    trial->mix = trial_load(mix, overrides);
    struct sim_observer observer = {.context = trial, .event = keep_event, .narrate = keep_story};
    trial->sim = sim_create(trial->mix, &observer, &err);
    if (!trial->sim)
        fail_msg("%s\n%s", err.text, mix);
    return trial;
}

enum sim_status trial_advance(struct trial *trial, struct sim_limit limit)
{
    struct error err;
    trial->story[0] = '\0';
    enum sim_status status = sim_advance(trial->sim, &limit, &err);
    if (status == SIM_FAILED || !sim_check(trial->sim, &err)) {
        fputs(mix_text(trial->mix, &(struct error){0}), stderr);
        fail_msg("%s", err.text);
    }
    sim_counters(trial->sim, &trial->totals);
    assert_true(trial->totals.faults <= trial->totals.references);
    return status;
}

struct trial *trial_finish(struct trial *trial)
{
    assert_int_equal(trial_advance(trial, (struct sim_limit){0}), SIM_DONE);
    return trial;
}

void trial_free(struct trial *trial)
{
    sim_destroy(trial->sim);
    mix_free(trial->mix);
    free(trial->events);
    free(trial);
}

struct counters trial_totals(struct trial *trial)
{
    struct counters totals = trial->totals;
    trial_free(trial);
    return totals;
}

const char *trial_refusal(const char *mix, const char *overrides, struct error *err)
{
    struct mix *loaded = trial_load(mix, overrides);
    struct sim *sim = sim_create(loaded, NULL, err);
    if (sim && sim_advance(sim, &(struct sim_limit){0}, err) != SIM_FAILED)
        err->text[0] = '\0';
    sim_destroy(sim);
    mix_free(loaded);
    return err->text;
}

struct process_status trial_process(const struct trial *trial, uint32_t pid)
{
    struct process_status status;
    assert_true(pid < sim_process_count(trial->sim));
    sim_process(trial->sim, pid, &status);
    return status;
}

size_t trial_count_events(const struct trial *trial, const char *kind, const char *reason)
{
    size_t count = 0;
    for (size_t i = 0; i < trial->event_count; i++)
        count += strcmp(trial->events[i].kind, kind) == 0 &&
                 (!reason || strcmp(trial->events[i].reason, reason) == 0);
    return count;
}

void trial_set(struct trial *trial, const char *assignment)
{
    struct error err;
    struct system_config settings = *sim_settings(trial->sim);
    if (!mix_steer(&settings, assignment, &err) || !sim_configure(trial->sim, &settings, &err))
        fail_msg("%s: %s", assignment, err.text);
}

static char scratch_path[64];

static void remove_scratch(void)
{
    unlink(scratch_path);
}

const char *scratch_file(const char *text)
{
    if (scratch_path[0])
        remove_scratch();
    else
        atexit(remove_scratch);
    strlcpy(scratch_path, "/tmp/workset-test-XXXXXX", sizeof scratch_path);
    int fd = mkstemp(scratch_path);
    assert_int_equal(write(fd, text, strlen(text)), strlen(text));
    close(fd);
    return scratch_path;
}

void check_between(double value, double least, double most, const char *what, const char *file,
                   int line)
{
    if (!(value >= least && value <= most))
        fail_msg("%s:%d: %s is %g, not from %g to %g", file, line, what, value, least, most);
}
