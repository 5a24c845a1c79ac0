#include "results/ranking.h"

#include "base/units.h"
#include "proto/json.h"
#include "results/naming.h"
#include "workload/load.h"
#include <math.h>
#include <stdlib.h>

/* Figures within these factors of each other are tied. */
#define SAME_THROUGHPUT 1.02
#define SAME_SPEED 1.10

struct ranking {
    const json_t *points, *kinds;
    struct cases cases;
    FILE *out;
    size_t winner;
};

/* A kind that took longer at one point than at another. */
struct loss {
    const char *kind;
    size_t other;
    double factor;
};

static double figure(const struct ranking *ranking, size_t point, const char *part)
{
    const json_t *figures = json_object_get(json_array_get(ranking->points, point), part);
    return json_number_value(json_object_get(figures, "throughput"));
}

static double throughput(const struct ranking *ranking, size_t point)
{
    return figure(ranking, point, "mean");
}

/* Infinite for a kind that made no progress, and NaN for one that did not run. */
static double of_kind(const struct ranking *ranking, size_t point, const char *group,
                      const char *kind)
{
    char name[2 * MAX_NAME];
    snprintf(name, sizeof name, "%s.%s", group, kind);
    const json_t *mean =
        json_object_get(json_object_get(json_array_get(ranking->points, point), "mean"), name);
    return !mean ? (double)NAN : json_is_number(mean) ? json_number_value(mean) : (double)INFINITY;
}

static const char *kind_name(const struct ranking *ranking, size_t kind)
{
    return json_string_value(json_array_get(ranking->kinds, kind));
}

static double worst_stretch(const struct ranking *ranking, size_t point)
{
    double worst = 0;
    for (size_t i = 0; i < json_array_size(ranking->kinds); i++)
        worst = fmax(worst, of_kind(ranking, point, "slowdowns", kind_name(ranking, i)));
    return worst;
}

static bool same_throughput(const struct ranking *ranking, size_t a, size_t b)
{
    double high = fmax(throughput(ranking, a), throughput(ranking, b));
    double low = fmin(throughput(ranking, a), throughput(ranking, b));
    double first = figure(ranking, a, "ci95"), second = figure(ranking, b, "ci95");
    return high <= low * SAME_THROUGHPUT || high - low <= sqrt(first * first + second * second);
}

static bool same_speed(double a, double b)
{
    return a <= b * SAME_SPEED && b <= a * SAME_SPEED;
}

/*
 * Chooses the best (`sign` 1) or the worst (-1) of the points that are not chosen now, and those
 * tied with it. Gives the first, or SIZE_MAX with none.
 */
static size_t choose(struct ranking *ranking, double sign)
{
    bool *chosen = ranking->cases.chosen;
    size_t count = ranking->cases.count, extreme = SIZE_MAX;
    for (size_t i = 0; i < count; i++)
        if (!chosen[i] && (extreme == SIZE_MAX ||
                           sign * throughput(ranking, i) > sign * throughput(ranking, extreme)))
            extreme = i;
    size_t first = extreme;
    for (size_t i = 0; extreme != SIZE_MAX && i < count; i++) {
        chosen[i] = !chosen[i] && same_throughput(ranking, i, extreme);
        if (chosen[i] && sign * worst_stretch(ranking, i) < sign * worst_stretch(ranking, first))
            first = i;
    }
    for (size_t i = 0; extreme != SIZE_MAX && i < count; i++)
        chosen[i] &= same_speed(worst_stretch(ranking, i), worst_stretch(ranking, first));
    return first;
}

/* The kind that fared worst at `point`, beside the points from `first` up to `end`. */
static struct loss greatest_loss(const struct ranking *ranking, size_t point, size_t first,
                                 size_t end)
{
    struct loss loss = {.factor = SAME_SPEED};
    for (size_t i = 0; i < json_array_size(ranking->kinds); i++)
        for (size_t other = first; other < end; other++) {
            const char *kind = kind_name(ranking, i);
            double factor = of_kind(ranking, point, "reference_ns", kind) /
                            of_kind(ranking, other, "reference_ns", kind);
            if (factor > loss.factor)
                loss = (struct loss){kind, other, factor};
        }
    return loss;
}

/* `times` and `more` follow the figure, as in "2.5 times as long as" and "40% longer than". */
static void put_factor(FILE *out, double factor, const char *times, const char *more)
{
    if (factor >= 9.95)
        fprintf(out, "%s times %s", format_count((uint64_t)fmin(factor + 0.5, 1e18)).text, times);
    else if (factor >= 1.995)
        fprintf(out, "%s times %s", format_fixed(factor, 1).text, times);
    else
        fprintf(out, "%s%% %s", format_fixed(100 * (factor - 1), factor < 1.1).text, more);
}

/* As "editor takes 8.1 times as long as", to be followed by the other case. */
static void put_loss(FILE *out, struct loss loss)
{
    fprintf(out, "%s %s", loss.kind, isinf(loss.factor) ? "makes no progress, unlike" : "takes ");
    if (!isinf(loss.factor))
        put_factor(out, loss.factor, "as long as", "longer than");
}

static struct loss loss_to_winner(const struct ranking *ranking, size_t point)
{
    return greatest_loss(ranking, point, ranking->winner, ranking->winner + 1);
}

/* A line that names a chosen point, with those like it, and sets it against the winner. */
static void put_beaten(const struct ranking *ranking, const char *label, size_t point)
{
    FILE *out = ranking->out;
    double factor = throughput(ranking, ranking->winner) / throughput(ranking, point);
    struct loss loss = loss_to_winner(ranking, point);
    bool tied = !(factor > 1) || same_throughput(ranking, ranking->winner, point);
    fprintf(out, "\n%s: ", label);
    naming_put_group(&ranking->cases, point, out);
    if (tied) {
        fputs(". It gets about as much work done, but ", out);
    } else if (isinf(factor)) {
        fputs(". It gets no work done.", out);
        return;
    } else {
        fputs(". The best gets ", out);
        put_factor(out, factor, "as much", "more");
        fputs(loss.kind ? " work done. Here " : " work done.", out);
    }
    if (loss.kind) {
        put_loss(out, loss);
        fputs(" in the best.", out);
    } else if (tied) {
        fputs("its greatest stretch is greater.", out);
    }
}

/* Points that matched the winner's throughput, and lost only by what they did to some kind. */
static void put_runner_up(struct ranking *ranking)
{
    size_t count = ranking->cases.count, worst = count;
    double winning = worst_stretch(ranking, ranking->winner);
    bool *chosen = ranking->cases.chosen;
    for (size_t i = 0; i < count; i++) {
        chosen[i] = !chosen[i] && same_throughput(ranking, i, ranking->winner) &&
                    worst_stretch(ranking, i) > winning * SAME_SPEED;
        if (chosen[i] &&
            (worst == count || worst_stretch(ranking, i) > worst_stretch(ranking, worst)))
            worst = i;
    }
    if (worst == count || !loss_to_winner(ranking, worst).kind)
        return;
    for (size_t i = 0; i < count; i++)
        chosen[i] &= same_speed(worst_stretch(ranking, i), worst_stretch(ranking, worst));
    put_beaten(ranking, "In between", worst);
}

/* The kind that would have done much better in some other case. */
static void put_catch(struct ranking *ranking)
{
    struct loss loss = greatest_loss(ranking, ranking->winner, 0, ranking->cases.count);
    if (!loss.kind)
        return;
    for (size_t i = 0; i < ranking->cases.count; i++)
        ranking->cases.chosen[i] =
            same_speed(of_kind(ranking, i, "reference_ns", loss.kind),
                       of_kind(ranking, loss.other, "reference_ns", loss.kind));
    fputs("\nThe catch: in the best, ", ranking->out);
    put_loss(ranking->out, loss);
    fputs(" under ", ranking->out);
    naming_put_group(&ranking->cases, loss.other, ranking->out);
    fputc('.', ranking->out);
}

static void put_verdict(struct ranking *ranking)
{
    size_t count = ranking->cases.count, winners = 0;
    ranking->winner = choose(ranking, 1);
    for (size_t i = 0; i < count; i++)
        winners += ranking->cases.chosen[i];
    if (winners == count) {
        fputs(count == 1 ? "There is only one case, so none is best."
                         : "No case is best. They get about as much work done, and their greatest "
                           "stretch is about the same.",
              ranking->out);
        return;
    }
    fputs("Best: ", ranking->out);
    naming_put_all(&ranking->cases, ranking->winner, ranking->out);
    fputc('.', ranking->out);
    put_beaten(ranking, "Worst", choose(ranking, -1));
    put_runner_up(ranking);
    put_catch(ranking);
}

json_t *ranking_verdict(const json_t *study)
{
    char *text = NULL;
    size_t size = 0;
    struct ranking ranking = {.points = json_object_get(study, "points"),
                              .kinds = json_object_get(study, "kinds"),
                              .out = open_memstream(&text, &size)};
    bool ok = ranking.out && cases_init(&ranking.cases, json_object_get(study, "varied"),
                                        json_array_size(ranking.points));
    if (ok)
        put_verdict(&ranking);
    ok = ok && !ferror(ranking.out);
    ok = ranking.out && fclose(ranking.out) == 0 && ok && text;
    json_t *verdict = ok ? json_text(text) : NULL;
    free(ranking.cases.chosen);
    free(text);
    return verdict;
}
