/* A prediction in plain words, for the terminal and the report alike. */
#include "predict/predict.h"

#include "base/units.h"

/* Three figures, rounded up: a limit that is copied from the text must be enough. */
static struct unit_text at_least(uint64_t bytes)
{
    uint64_t unit = 1;
    while (bytes / unit >= 1024)
        unit *= 1024;
    uint64_t parts = bytes / unit >= 100 ? 1 : bytes / unit >= 10 ? 10 : 100;
    return format_size(ceil_div(bytes * parts, unit) * unit / parts);
}

static const struct limit_outcome *outcome_below(const struct prediction *prediction,
                                                 uint64_t limit)
{
    const struct limit_outcome *below = NULL;
    for (size_t i = 0; i < prediction->limit_count; i++)
        if (prediction->limits[i].limit_bytes < limit && !prediction->limits[i].oom)
            below = &prediction->limits[i];
    return below;
}

static void say_paging(const struct prediction *prediction, char *out)
{
    const struct limit_outcome *next = outcome_below(prediction, prediction->paging_below);
    bool no_swap = prediction->settings.swap == PREDICT_NO_SWAP;
    if (no_swap && prediction->paging_below <= prediction->killed_below)
        snprintf(out, FINDING_SIZE, "It does not page under any limit that it survives.");
    else if (!next)
        snprintf(out, FINDING_SIZE, "It hardly pages under any of these limits%s.",
                 no_swap ? " that it survives" : "");
    else
        snprintf(out, FINDING_SIZE, "Paging starts below %s. %s",
                 at_least(prediction->paging_below).text,
                 next->major_faults ? "With that or more, it hardly ever reads a page twice."
                                    : "At first it only reads files again, with no major faults.");
}

static void say_steepness(const struct prediction *prediction, char *out)
{
    const struct limit_outcome *next = outcome_below(prediction, prediction->steep_below);
    if (!next)
        snprintf(out, FINDING_SIZE,
                 "It gets steep nowhere. Faults rise about evenly as the limit falls.");
    else
        snprintf(out, FINDING_SIZE, "It gets steep %s %s. At %s it takes %s major faults.",
                 prediction->steep_below == prediction->paging_below ? "at once, below" : "below",
                 at_least(prediction->steep_below).text, format_size(next->limit_bytes).text,
                 format_count(next->major_faults).text);
}

size_t prediction_findings(const struct prediction *prediction, char out[][FINDING_SIZE])
{
    size_t count = 0;
    if (!prediction->killed_below)
        return 0;
    say_paging(prediction, out[count++]);
    if (outcome_below(prediction, prediction->paging_below))
        say_steepness(prediction, out[count++]);
    snprintf(out[count++], FINDING_SIZE,
             "With no swap it is killed under %s. That is about its anonymous memory and page "
             "tables at their peak.",
             at_least(prediction->killed_below).text);
    return count;
}
