#include "client/output/output.h"
#include "client/teach/access_time.h"
#include "client/teach/working.h"
#include "proto/json.h"
#include <stdio.h>
#include <string.h>

/* In the order of `enum quantity`. */
#define UNKNOWNS                                                                                   \
    "memory|tlb-hit|tlb-time|levels|walk-time|fault-rate|fault-time|dirty|dirty-fault-time|"       \
    "effective"

/* Reads the first `length` bytes of a text as a number. */
static bool read_start(const char *text, size_t length, double *value, struct error *err)
{
    char number[80];
    snprintf(number, sizeof number, "%.*s", (int)min_u64(length, sizeof number), text);
    return parse_real(number, value, err);
}

/* As parse_time, but 0.5ns is a time too. */
static bool read_time(const char *text, double *ns, struct error *err)
{
    char one[32];
    struct error ignored;
    uint64_t whole = 0;
    size_t length = strspn(text, "0123456789., ");
    snprintf(one, sizeof one, "1%s", text + length);
    if (parse_time(one, &whole, &ignored) && read_start(text, length, ns, &ignored)) {
        *ns *= (double)whole;
        return true;
    }
    if (!parse_time(text, &whole, err))
        return false;
    *ns = (double)whole;
    return true;
}

/* 0.001, 0.1%, 1/1000 or 1 in 1,000. */
static bool read_share(const char *text, double *share, struct error *err)
{
    const char *mark = strchr(text, '/') ? strchr(text, '/') : strstr(text, "in");
    uint64_t whole = 0;
    if (!mark)
        return parse_share(text, share, err);
    if (!read_start(text, (size_t)(mark - text), share, err) ||
        !parse_count(mark + (*mark == '/' ? 1 : 2), &whole, err))
        return false;
    if (whole == 0 || *share > (double)whole)
        return error_input(err, "'%s' is not from 0 to 1", text);
    *share /= (double)whole;
    return true;
}

/* 10% more, or a factor: 1.1. */
static bool read_slowdown(const char *text, double *factor, struct error *err)
{
    size_t length = strcspn(text, "%x");
    if (!read_start(text, text[length] && !text[length + 1] ? length : strlen(text), factor, err))
        return false;
    *factor = text[length] == '%' ? 1 + *factor / 100 : *factor;
    return *factor >= 1 ||
           error_input(err, "a factor is at least 1; for a tenth more, write 10%% or 1.1");
}

static bool read_values(const struct client *client, struct access_problem *problem,
                        struct error *err)
{
    static bool (*const readers[])(const char *, double *, struct error *) = {
        [A_TIME] = read_time, [A_SHARE] = read_share, [A_COUNT] = parse_real};
    for (size_t i = 0; i < QUANTITIES; i++) {
        const char *text = option_text(client, quantities[i].option);
        problem->known[i] = text != NULL;
        if (text && !readers[quantities[i].kind](text, &problem->value[i], err)) {
            error_prefix(err, "--%s", quantities[i].option);
            return false;
        }
    }
    const char *slowdown = option_text(client, "slowdown");
    if (slowdown && problem->known[EFFECTIVE_TIME])
        return error_input(err, "give either --effective or --slowdown");
    if (slowdown && !read_slowdown(slowdown, &problem->slowdown, err)) {
        error_prefix(err, "--slowdown");
        return false;
    }
    problem->known[EFFECTIVE_TIME] |= slowdown != NULL;
    problem->parallel = option_given(client, "parallel");
    return true;
}

/* The first quantity that is absent though another needs it, and that other; or QUANTITIES. */
static enum quantity first_missing(const bool *known, enum quantity *needer)
{
    static const enum quantity needs[][2] = {{EFFECTIVE_TIME, MEMORY_TIME},
                                             {FAULT_TIME, FAULT_RATE},
                                             {FAULT_RATE, FAULT_TIME},
                                             {DIRTY_SHARE, DIRTY_FAULT_TIME},
                                             {DIRTY_FAULT_TIME, DIRTY_SHARE},
                                             {DIRTY_SHARE, FAULT_TIME},
                                             {TLB_TIME, TLB_HIT}};
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        *needer = needs[i][0];
        if (known[needs[i][0]] && !known[needs[i][1]])
            return needs[i][1];
    }
    return QUANTITIES;
}

static bool choose_unknown(const struct client *client, struct access_problem *problem,
                           struct error *err)
{
    bool *known = problem->known;
    const char *named = option_text(client, "solve");
    enum quantity needer;
    size_t unknown = known[EFFECTIVE_TIME] ? first_missing(known, &needer) : EFFECTIVE_TIME;
    if (named && !argument_choice("--solve", named, UNKNOWNS, &unknown, err))
        return false;
    if (unknown == QUANTITIES && (known[TLB_HIT] || known[FAULT_RATE]))
        return error_input(err,
                           "nothing is unknown: leave out the figure that you want, or name it "
                           "with --solve");
    problem->unknown = unknown == QUANTITIES ? TLB_HIT : (enum quantity)unknown;
    if (known[problem->unknown])
        return error_input(err, "--%s is given, so it cannot be solved for", named);
    known[problem->unknown] = true;
    if (!known[EFFECTIVE_TIME])
        return error_input(err, "to solve for %s, give --effective or --slowdown", named);
    enum quantity missing = first_missing(known, &needer);
    if (missing == MEMORY_TIME)
        return error_input(err, "give the time of a memory access, as in --memory 100ns");
    return missing == QUANTITIES ||
           error_input(err, "--%s needs --%s too", quantities[needer].option,
                       quantities[missing].option);
}

static bool print_data(const struct client *client, const struct access_problem *problem,
                       struct error *err)
{
    json_t *result = json_pack("{ss}", "unknown", quantities[problem->unknown].key);
    for (size_t i = 0; i < QUANTITIES; i++)
        result = json_with(result, quantities[i].key,
                           problem->known[i] ? json_figure(problem->value[i]) : json_null());
    result = json_with(result, "slowdown",
                       json_ratio(problem->value[EFFECTIVE_TIME], problem->value[MEMORY_TIME]));
    bool ok = result ? output_object(client, result, err) : error_memory(err);
    json_decref(result);
    return ok;
}

static bool run(struct client *client, struct error *err)
{
    struct access_problem problem = {0};
    json_t *working = json_array();
    bool ok = read_values(client, &problem, err) && choose_unknown(client, &problem, err) &&
              access_solve(&problem, &working, err) &&
              (client->format == FORMAT_HUMAN ? working_print(working, err)
                                              : print_data(client, &problem, err));
    json_decref(working);
    return ok;
}

const struct command cmd_access_time = {
    .name = "access-time",
    .group = GROUP_TEACH,
    .summary = "work out the effective access time, or one figure behind it",
    .description =
        "Shows the working, and needs no daemon. A TLB hit costs the TLB's search and one memory "
        "access; a miss also costs an access for each level of the page table; a fault costs the "
        "fault time alone. With neither `--tlb-hit` nor `--levels`, translation is free.\n"
        "Given `--effective` or `--slowdown`, it solves for the figure that is missing, or that "
        "`--solve` names. A SHARE is `0.001`, `0.1%` or `1/1000`.",
    .options =
        (const struct option_spec[]){
            {"memory", "TIME", .help = "one memory access", .more = MORE_WORDS},
            {"tlb-hit", "SHARE", .help = "of references that hit in the TLB", .more = MORE_WORDS},
            {"tlb-time", "TIME", .help = "one search of the TLB; default: 0", .more = MORE_WORDS},
            {"parallel",
             .help = "the walk overlaps the TLB's search, so a miss does not pay for that"},
            {"levels", "N", .help = "of the page table; default with a TLB: 1"},
            {"walk-time", "TIME", .help = "one access to the page table; default: `--memory`",
             .more = MORE_WORDS},
            {"fault-rate", "SHARE", .help = "of references that fault", .more = MORE_WORDS},
            {"fault-time", "TIME", .help = "serving one fault", .more = MORE_WORDS},
            {"dirty", "SHARE", .help = "of faults whose victim is dirty", .more = MORE_WORDS},
            {"dirty-fault-time", "TIME", .help = "serving one of those, in all",
             .more = MORE_WORDS},
            {"effective", "TIME", .help = "the effective access time", .more = MORE_WORDS},
            {"slowdown", "X",
             .help = "the same, against one memory access: `10%` more, or `1.1` times"},
            {"solve", UNKNOWNS, .help = "the unknown"},
            {0},
        },
    .example = "workset access-time --memory 100ns --tlb-hit 80%\n"
               "workset access-time --memory 200ns --fault-time 8ms --fault-rate 1/1000\n"
               "workset access-time --memory 200ns --fault-time 8ms --slowdown 10%",
    .run = run,
};
