/* The model's pager, and the policies that look at every frame. */
#include "tests/unit/policy_model.h"

#include <string.h>

static const struct model_rule *find_rule(const struct model_rule *rule, const char *name)
{
    while (rule->name && strcmp(rule->name, name) != 0)
        rule++;
    return rule->name ? rule : NULL;
}

bool model_start(struct model *model, const char *name, const struct string *string, int frames)
{
    *model = (struct model){.rule = find_rule(model_scans, name), .string = string};
    if (!model->rule)
        model->rule = find_rule(model_queues, name);
    model->frames = frames;
    return model->rule;
}

void model_clean(struct model *model, int page)
{
    model->writes += model->pages[page].dirty;
    model->pages[page].dirty = false;
}

static void evict(struct model *m, int page)
{
    model_clean(m, page);
    m->pages[page].resident = false;
}

static void place(struct model *m, int page)
{
    if (m->filled < m->frames) {
        m->frame[m->filled++] = page;
        return;
    }
    int victim = m->rule->victim(m, page);
    evict(m, victim);
    for (int i = 0; i < m->frames; i++)
        if (m->frame[i] == victim)
            m->frame[i] = page;
}

static int owner(const struct model *m, int page)
{
    return page % m->string->processes;
}

void model_adopt(struct model *m, int page, struct model_page past)
{
    m->frame[m->filled++] = page;
    m->pages[page] = past;
    m->pages[page].resident = true;
}

static bool is(const struct model *m, const char *name)
{
    return strcmp(m->rule->name, name) == 0;
}

static void tick(struct model *m)
{
    m->elapsed = 0;
    for (int i = 0; i < m->filled && (is(m, "aging") || is(m, "nfu") || is(m, "nru")); i++) {
        struct model_page *p = &m->pages[m->frame[i]];
        p->mark = is(m, "aging") ? p->mark >> 1 | (int64_t)p->used << (m->parameter[0] - 1)
                                 : p->mark + p->used;
        p->used = false;
    }
}

void model_step(struct model *m)
{
    int page = m->string->page[m->now];
    struct model_page *p = &m->pages[page];
    bool hit = p->resident;
    m->returning = false;
    if (m->string->tick[m->now])
        tick(m);
    if (!hit) {
        m->faults++;
        if (m->rule->victim)
            place(m, page);
        *p = (struct model_page){.resident = true, .loaded = m->now};
    }
    p->used = true;
    p->dirty |= m->string->write[m->now];
    p->last = m->now;
    p->uses++;
    if (m->rule->after)
        m->rule->after(m, page, hit);
    m->own_time[owner(m, page)]++;
    m->now++;
}

static int64_t by_load(const struct model *m, int page)
{
    return m->pages[page].loaded;
}

static int64_t by_latest_load(const struct model *m, int page)
{
    return -m->pages[page].loaded;
}

static int64_t by_last_use(const struct model *m, int page)
{
    return m->pages[page].last;
}

static int64_t by_latest_use(const struct model *m, int page)
{
    return -m->pages[page].last;
}

static int64_t by_uses(const struct model *m, int page)
{
    return m->pages[page].uses;
}

static int64_t by_most_uses(const struct model *m, int page)
{
    return -m->pages[page].uses;
}

static int64_t by_class(const struct model *m, int page)
{
    return 2 * m->pages[page].used + m->pages[page].dirty;
}

static int64_t by_sum(const struct model *m, int page)
{
    return m->pages[page].mark;
}

static int64_t by_register(const struct model *m, int page)
{
    bool use_counts = m->parameter[2] == 0;
    return (int64_t)(use_counts && m->pages[page].used) << 40 | m->pages[page].mark;
}

static int64_t by_future(const struct model *m, int page)
{
    int next = m->now + 1;
    while (next < m->string->length && m->string->page[next] != page)
        next++;
    return -next;
}

typedef int64_t scorer(const struct model *, int page);

/* The tie rules are fifo, lru, lifo and frame. */
static int least(const struct model *m, scorer *score, int64_t tie)
{
    scorer *const ties[] = {by_load, by_last_use, by_latest_load, NULL};
    int best = m->frame[0];
    int64_t best_score = score(m, best);
    for (int i = 1; i < m->frames; i++) {
        int page = m->frame[i];
        int64_t own = score(m, page);
        if (own < best_score ||
            (own == best_score && ties[tie] && ties[tie](m, page) < ties[tie](m, best))) {
            best = page;
            best_score = own;
        }
    }
    return best;
}

/* `tie` is the number of the parameter that has the rule. */
#define VICTIM_BY(score, tie)                                                                      \
    static int least_##score(struct model *m, int page)                                            \
    {                                                                                              \
        (void)page;                                                                                \
        return least(m, score, m->parameter[tie]);                                                 \
    }

VICTIM_BY(by_load, 0)
VICTIM_BY(by_latest_load, 0)
VICTIM_BY(by_last_use, 0)
VICTIM_BY(by_latest_use, 0)
VICTIM_BY(by_uses, 0)
VICTIM_BY(by_most_uses, 0)
VICTIM_BY(by_class, 0)
VICTIM_BY(by_sum, 0)
VICTIM_BY(by_register, 3)
VICTIM_BY(by_future, 0)

static void count_to_tick(struct model *m, int page, bool hit)
{
    (void)page, (void)hit;
    if (++m->elapsed == m->parameter[1])
        tick(m);
}

/* The page under the hand, which moves past it. */
static int pass(struct model *m)
{
    int page = m->frame[m->hand];
    m->hand = (m->hand + 1) % m->frames;
    return page;
}

static int clock_victim(struct model *m, int page)
{
    while (m->pages[page = pass(m)].used)
        m->pages[page].used = false;
    return page;
}

static void clock_after(struct model *m, int page, bool hit)
{
    if (!hit && m->parameter[0])
        m->pages[page].used = false;
}

static int classes_victim(struct model *m, int page)
{
    for (;;) {
        for (int i = 0; i < m->frames; i++)
            if (by_class(m, page = pass(m)) == 0)
                return page;
        for (int i = 0; i < m->frames; i++) {
            if (by_class(m, page = pass(m)) == 1)
                return page;
            m->pages[page].used = false;
        }
    }
}

static int enhanced_victim(struct model *m, int page)
{
    if (m->parameter[0])
        return classes_victim(m, page);
    for (int i = 0; i < m->frames; i++) {
        page = pass(m);
        if (!m->pages[page].used && !m->pages[page].dirty)
            return page;
        m->pages[page].used = false;
    }
    for (int i = 0; i < m->frames; i++)
        if (!m->pages[page = pass(m)].dirty)
            return page;
    return pass(m);
}

static int nth_victim(struct model *m, int page)
{
    for (;;) {
        struct model_page *p = &m->pages[page = pass(m)];
        if (p->used) {
            p->used = false;
            p->mark = 0;
        } else if (++p->mark >= m->parameter[0]) {
            if (!p->dirty)
                return page;
            model_clean(m, page);
        }
    }
}

static void stamp(struct model *m, int page, bool hit)
{
    if (!hit)
        m->pages[page].mark = m->own_time[owner(m, page)];
}

static bool is_old(const struct model *m, int page)
{
    int64_t window = m->parameter[0] ? m->parameter[0] : 1000;
    return !m->pages[page].used && m->own_time[owner(m, page)] - m->pages[page].mark > window;
}

static int wsclock_victim(struct model *m, int page)
{
    bool any_old = false;
    if (m->rest > 0) {
        m->rest--;
    } else {
        for (int i = 0; i < m->frames; i++)
            any_old |= is_old(m, m->frame[i]);
        m->rest = any_old ? 0 : m->frames / 32;
    }
    for (;;) {
        struct model_page *p = &m->pages[page = pass(m)];
        if (p->used) {
            p->used = false;
            stamp(m, page, false);
        } else if (!any_old || (is_old(m, page) && !p->dirty)) {
            return page;
        } else if (is_old(m, page)) {
            model_clean(m, page);
        }
    }
}

/* Whether a page is among its owner's next `count` references. */
static bool is_among(const struct model *m, int page, int64_t count)
{
    for (int t = m->now + 1; t < m->string->length && count > 0; t++) {
        if (m->string->page[t] == page)
            return true;
        count -= owner(m, m->string->page[t]) == owner(m, page);
    }
    return false;
}

/* Evicts the running process's pages that fail the test, and adds up those that remain. */
static void keep_only(struct model *m, int page, bool (*stays)(const struct model *, int page))
{
    for (int other = owner(m, page); other < MODEL_PAGES; other += m->string->processes) {
        if (m->pages[other].resident && other != page && !stays(m, other))
            evict(m, other);
        m->space_time += m->pages[other].resident;
    }
}

static bool in_last_window(const struct model *m, int page)
{
    return m->own_time[owner(m, page)] - m->pages[page].mark < m->parameter[0];
}

static bool is_needed(const struct model *m, int page)
{
    return m->pages[page].mark;
}

static void ws_after(struct model *m, int page, bool hit)
{
    (void)hit;
    m->pages[page].mark = m->own_time[owner(m, page)];
    keep_only(m, page, in_last_window);
}

static void vmin_after(struct model *m, int page, bool hit)
{
    (void)hit;
    m->pages[page].mark = is_among(m, page, m->parameter[0]);
    keep_only(m, page, is_needed);
}

static bool used_since_last_fault(const struct model *m, int page)
{
    return m->pages[page].mark >= m->last_fault[owner(m, page)];
}

static bool is_resident(const struct model *m, int page)
{
    return m->pages[page].resident;
}

/* A process's references are numbered from 1 here, and 0 stands for the start. */
static void pff_after(struct model *m, int page, bool hit)
{
    int now = m->own_time[owner(m, page)] + 1;
    int *last_fault = &m->last_fault[owner(m, page)];
    m->pages[page].mark = now;
    bool shrinks = !hit && now - *last_fault > m->parameter[0];
    keep_only(m, page, shrinks ? used_since_last_fault : is_resident);
    if (!hit)
        *last_fault = now;
}

const struct model_rule model_scans[] = {
    {"fifo", least_by_load, NULL},
    {"lru", least_by_last_use, NULL},
    {"mru", least_by_latest_use, NULL},
    {"lfu", least_by_uses, NULL},
    {"opt", least_by_future, NULL},
    {"aging", least_by_register, count_to_tick},
    {"nru", least_by_class, count_to_tick},
    {"nfu", least_by_sum, count_to_tick},
    {"lifo", least_by_latest_load, NULL},
    {"mfu", least_by_most_uses, NULL},
    {"pff", NULL, pff_after},
    {"clock", clock_victim, clock_after},
    {"enhanced-clock", enhanced_victim, NULL},
    {"nth-chance", nth_victim, NULL},
    {"wsclock", wsclock_victim, stamp},
    {"ws", NULL, ws_after},
    {"vmin", NULL, vmin_after},
    {NULL, NULL, NULL},
};
