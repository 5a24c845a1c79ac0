#include "client/teach/access_time.h"

#include "client/call/field.h"
#include "client/teach/working.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Rounding in the sums may leave an answer this far outside its range. */
#define TOLERANCE 1e-9

const struct quantity_spec quantities[QUANTITIES] = {
    [MEMORY_TIME] = {"memory", "memory_ns", "m", A_TIME},
    [TLB_HIT] = {"tlb-hit", "tlb_hit", "h", A_SHARE},
    [TLB_TIME] = {"tlb-time", "tlb_time_ns", "t", A_TIME},
    [LEVELS] = {"levels", "levels", "n", A_COUNT},
    [WALK_TIME] = {"walk-time", "walk_time_ns", "w", A_TIME},
    [FAULT_RATE] = {"fault-rate", "fault_rate", "p", A_SHARE},
    [FAULT_TIME] = {"fault-time", "fault_time_ns", "f", A_TIME},
    [DIRTY_SHARE] = {"dirty", "dirty", "d", A_SHARE},
    [DIRTY_FAULT_TIME] = {"dirty-fault-time", "dirty_fault_time_ns", "g", A_TIME},
    [EFFECTIVE_TIME] = {"effective", "effective_ns", "", A_TIME},
};

/* A value, and how it is written in a sum. What depends on an unknown is NaN, and a formula. */
struct term {
    double value;
    char text[512];
};

static struct term term_of(const struct access_problem *problem, enum quantity which)
{
    struct term term = {.value = problem->value[which]};
    snprintf(term.text, sizeof term.text, "%s",
             isnan(term.value) ? quantities[which].letter : format_term(term.value).text);
    return term;
}

/* Makes a term of a sum, and shows the sum as a line of the working unless `working` is NULL. */
PRINTF_LIKE(4, 5)
static struct term sum(json_t **working, const char *label, double value, const char *format, ...)
{
    struct term term = {.value = value};
    char formula[sizeof term.text - 2];
    va_list args;
    va_start(args, format);
    vsnprintf(formula, sizeof formula, format, args);
    va_end(args);
    bool plain = !strchr(formula, ' ');
    if (isnan(value))
        snprintf(term.text, sizeof term.text, plain ? "%s" : "(%s)", formula);
    else
        snprintf(term.text, sizeof term.text, "%s", format_term(value).text);
    if (working && isnan(value))
        working_add(working, label, "%s", formula);
    else if (working)
        working_add(working, label, "%s%s%s ns", plain ? "" : formula, plain ? "" : " = ",
                    term.text);
    return term;
}

/* The mean of two times, where `second` has the share. */
static struct term mean(json_t **working, const char *label, struct term share, struct term first,
                        struct term second)
{
    return sum(working, label, (1 - share.value) * first.value + share.value * second.value,
               "(1 - %s) x %s + %s x %s", share.text, first.text, share.text, second.text);
}

static struct term without_fault(const struct access_problem *problem, json_t **working)
{
    const bool *known = problem->known;
    struct term memory = term_of(problem, MEMORY_TIME);
    if (!known[LEVELS])
        return memory;
    struct term levels = term_of(problem, LEVELS);
    struct term walk = known[WALK_TIME] ? term_of(problem, WALK_TIME) : memory;
    struct term search = term_of(problem, TLB_TIME);
    double walked = levels.value * walk.value + memory.value;
    const char *label = known[TLB_HIT] ? "TLB miss" : "No TLB";
    struct term miss =
        known[TLB_TIME] && !problem->parallel
            ? sum(working, label, search.value + walked, "%s + %s x %s + %s", search.text,
                  levels.text, walk.text, memory.text)
            : sum(working, label, walked, "%s x %s + %s", levels.text, walk.text, memory.text);
    if (!known[TLB_HIT])
        return miss;
    struct term hit = known[TLB_TIME] ? sum(working, "TLB hit", search.value + memory.value,
                                            "%s + %s", search.text, memory.text)
                                      : sum(working, "TLB hit", memory.value, "%s", memory.text);
    return mean(working, known[FAULT_RATE] ? "No fault" : "Effective", term_of(problem, TLB_HIT),
                miss, hit);
}

static double effective_time(const struct access_problem *problem, json_t **working)
{
    struct term access = without_fault(problem, working);
    if (!problem->known[FAULT_RATE])
        return access.value;
    struct term fault = term_of(problem, FAULT_TIME);
    if (problem->known[DIRTY_SHARE])
        fault = mean(working, "Fault", term_of(problem, DIRTY_SHARE), fault,
                     term_of(problem, DIRTY_FAULT_TIME));
    return mean(working, "Effective", term_of(problem, FAULT_RATE), access, fault).value;
}

/* The effective time and its target, were the unknown to have this value. */
static void evaluate(struct access_problem problem, double value, double *time, double *target)
{
    problem.value[problem.unknown] = value;
    *time = effective_time(&problem, NULL);
    *target = problem.slowdown > 0 ? problem.slowdown * problem.value[MEMORY_TIME]
                                   : problem.value[EFFECTIVE_TIME];
}

static bool solve_line(struct access_problem *problem, json_t **working, struct error *err)
{
    const struct quantity_spec *spec = &quantities[problem->unknown];
    double at_0, at_1, target_0, target_1;
    evaluate(*problem, 0, &at_0, &target_0);
    evaluate(*problem, 1, &at_1, &target_1);
    double slope = (at_1 - at_0) - (target_1 - target_0);
    if (fabs(slope) <= 1e-13 * at_1)
        return error_input(err, "--%s makes no difference here, so it cannot be solved for",
                           spec->option);
    double answer = (target_0 - at_0) / slope;
    if (answer < -TOLERANCE || (spec->kind == A_SHARE && answer > 1 + TOLERANCE))
        return error_input(err, "no --%s gives that effective time: it would have to be %s",
                           spec->option, format_term(answer).text);
    problem->value[problem->unknown] = NAN;
    effective_time(problem, working);
    if (problem->slowdown > 0)
        sum(working, "Target", problem->slowdown * problem->value[MEMORY_TIME], "%s x %s",
            format_term(problem->slowdown).text, term_of(problem, MEMORY_TIME).text);
    working_add(working, "Equation", "%s %c %s x %s = %s", format_term(at_0).text,
                slope < 0 ? '-' : '+', format_term(fabs(slope)).text, spec->letter,
                format_term(target_0).text);
    working_add(working, "", "%s = (%s - %s) / %s = %s", spec->letter,
                format_term(slope < 0 ? at_0 : target_0).text,
                format_term(slope < 0 ? target_0 : at_0).text, format_term(fabs(slope)).text,
                format_term(answer).text);
    problem->value[problem->unknown] = fmax(0, spec->kind == A_SHARE ? fmin(answer, 1) : answer);
    return true;
}

/* To three figures, in the unit that suits it. */
static struct unit_text format_nanoseconds(double ns)
{
    struct unit_text text;
    if (ns >= 1000 && ns < 0x1p63)
        return format_time((uint64_t)round(ns));
    snprintf(text.text, sizeof text.text, "%.32s ns", format_term(ns).text);
    return text;
}

static void state_answer(const struct access_problem *problem, json_t **working)
{
    const struct quantity_spec *spec = &quantities[problem->unknown];
    double answer = problem->value[problem->unknown];
    double memory = problem->value[MEMORY_TIME];
    if (problem->unknown == EFFECTIVE_TIME && memory > 0)
        working_add(working, "Answer", "an effective access time of %s, a slowdown of %s",
                    format_nanoseconds(answer).text,
                    format_term(round(answer / memory * 1e4) / 1e4).text);
    else if (spec->kind == A_TIME)
        working_add(working, "Answer", "%s %s", spec->option, format_nanoseconds(answer).text);
    else if (problem->unknown == FAULT_RATE && answer > 0)
        working_add(working, "Answer", "%s %s%%: one fault in %s references", spec->option,
                    format_figures(100 * answer).text, format_figures(1 / answer).text);
    else
        working_add(working, "Answer", "%s %s%s", spec->option,
                    format_term(spec->kind == A_SHARE ? 100 * answer : answer).text,
                    spec->kind == A_SHARE ? "%" : "");
}

bool access_solve(struct access_problem *problem, json_t **working, struct error *err)
{
    bool *known = problem->known;
    if (!known[LEVELS] && (known[TLB_HIT] || known[WALK_TIME])) {
        known[LEVELS] = true;
        problem->value[LEVELS] = 1;
    }
    bool direct = problem->unknown == EFFECTIVE_TIME;
    if (!direct && !solve_line(problem, working, err))
        return false;
    problem->value[EFFECTIVE_TIME] = effective_time(problem, direct ? working : NULL);
    known[EFFECTIVE_TIME] = true;
    if (!isfinite(problem->value[EFFECTIVE_TIME]))
        return error_input(err, "the figures are too large");
    state_answer(problem, working);
    return true;
}
