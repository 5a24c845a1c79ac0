#include "client/call/field.h"
#include "client/call/rpc.h"
#include "client/output/output.h"
#include "client/teach/jobs_view.h"
#include "client/teach/numbers.h"
#include "proto/json.h"
#include <stdlib.h>
#include <string.h>

#define SCOPES "global|job"

enum list_kind { A_PMT, SOME_FRAMES, SOME_COUNTS };

static json_t *item_json(struct entry entry, enum list_kind kind)
{
    if (kind == SOME_COUNTS)
        return json_pack("[oo]", json_count(entry.key), json_count(entry.value));
    return entry.present ? json_count(entry.value) : json_null();
}

/* Reads the first `length` bytes of `text` as one list, and appends its items to `list`. */
static bool read_list(const char *text, size_t length, enum list_kind kind, json_t **list,
                      struct error *err)
{
    struct entries table = {0};
    bool ok =
        read_entries(text, length, 10, &table, err) &&
        (!table.keyed || kind == SOME_COUNTS || error_input(err, "give only the frames, in order"));
    for (size_t i = 0; ok && i < table.count; i++)
        if (table.entries[i].present || kind == A_PMT)
            *list = json_with_item(*list, item_json(table.entries[i], kind));
    free(table.entries);
    return ok;
}

static bool read_pmts(const struct client *client, json_t **params, struct error *err)
{
    json_t *pmts = json_array();
    bool ok = option_given(client, "pmt") ||
              error_input(err, "give each job's PMT, as in --pmt \"3 5 1\" --pmt \"2 -\"");
    for (size_t i = 0; ok && option_nth(client, "pmt", i); i++) {
        const char *text = option_nth(client, "pmt", i);
        do {
            json_t *pmt = json_array();
            size_t length = strcspn(text, ";");
            ok = read_list(text, length, A_PMT, &pmt, err);
            if (!ok)
                error_prefix(err, "--pmt: job %zu", json_array_size(pmts) + 1);
            pmts = json_with_item(pmts, pmt);
            text += length + (text[length] == ';');
        } while (ok && text[strspn(text, " ")]);
    }
    *params = json_with(*params, "pmts", pmts);
    return ok;
}

static bool read_mbt(const struct client *client, json_t **params, struct error *err)
{
    static const char *const names[] = {"uses", "os", "used", "dirty", "order"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *text = option_text(client, names[i]);
        if (!text)
            continue;
        json_t *list = json_array();
        bool ok = read_list(text, strlen(text), i == 0 ? SOME_COUNTS : SOME_FRAMES, &list, err);
        *params = json_with(*params, names[i], list);
        if (!ok) {
            error_prefix(err, "--%s", names[i]);
            return false;
        }
    }
    return true;
}

/* Reads JOB:PAGE, or JOB:ADDRESS if there is a page size; * or w after it is a write. */
static json_t *read_reference(char *word, uint64_t page_size, struct error *err)
{
    uint64_t job = 0, place = 0;
    char *colon = strchr(word, ':');
    char *last = word + strlen(word) - 1;
    bool write = strchr("*wW", *last) != NULL;
    if (!colon) {
        error_set(err, ERROR_INPUT, "'%s' is not JOB:%s, as in 3:1", word,
                  page_size ? "ADDRESS" : "PAGE");
        return NULL;
    }
    *colon = last[!write] = '\0';
    if (!read_number(word, 10, &job, err) || !read_number(colon + 1, 10, &place, err))
        return NULL;
    return rpc_pack(err, "{sososbso*}", "job", json_count(job), "page",
                    json_count(place / max_u64(page_size, 1)), "write", write, "address",
                    page_size ? json_count(place) : NULL);
}

static bool read_references(const struct client *client, uint64_t page_size, json_t **params,
                            struct error *err)
{
    char word[LONGEST_WORD];
    const char *text = option_given(client, "refs") ? option_text(client, "refs") : "";
    json_t *references = json_array();
    while (references && next_piece(&text, " ,;", word, sizeof word))
        references = json_with_item(references, read_reference(word, page_size, err));
    *params = json_with(*params, "references", references);
    if (err->kind != ERROR_NONE)
        error_prefix(err, "--refs");
    return err->kind == ERROR_NONE;
}

static bool add_addresses(json_t *steps, const json_t *references, uint64_t page_size,
                          struct error *err)
{
    for (size_t i = 0; page_size && i < json_array_size(steps); i++) {
        json_t *step = json_array_get(steps, i);
        uint64_t address = field_count(json_array_get(references, i), "address");
        json_t *physical =
            field_is(step, "outcome", "addressing-fault")
                ? json_null()
                : json_count(field_count(step, "frame") * page_size + address % page_size);
        if (!rpc_extend(
                step, rpc_pack(err, "{soso}", "address", json_count(address), "physical", physical),
                err))
            return false;
    }
    return true;
}

static json_t *read_settings(const struct client *client, uint64_t *page_size, struct error *err)
{
    uint64_t frames = 0, seed = 1;
    size_t local = 0;
    struct fields no_fields = {0};
    const char *scope = option_text(client, "scope");
    if (!option_number(client, "frames", 1, UINT32_MAX, &frames, err) ||
        !option_number(client, "seed", 0, UINT64_MAX, &seed, err) ||
        !read_page_layout(client, &no_fields, page_size, err) ||
        (*page_size > UINT32_MAX && !error_input(err, "--page-size must be below 4 GiB")) ||
        (scope && !argument_choice("--scope", scope, SCOPES, &local, err)))
        return NULL;
    return rpc_pack(err, "{sososbss*}", "frames", json_count(frames), "seed", json_count(seed),
                    "local", (int)local, "policy", option_text(client, "policy"));
}

static bool run(struct client *client, struct error *err)
{
    uint64_t page_size = 0;
    json_t *params = read_settings(client, &page_size, err);
    bool ok = params && read_pmts(client, &params, err) && read_mbt(client, &params, err) &&
              read_references(client, page_size, &params, err);
    json_t *answer = ok ? rpc_call(client, err, "jobs", "O", params) : NULL;
    json_t *steps = json_object_get(answer, "steps");
    ok = answer && add_addresses(steps, json_object_get(params, "references"), page_size, err) &&
         (client->format == FORMAT_HUMAN  ? jobs_print(answer, err)
          : client->format == FORMAT_JSON ? print_json(answer, err)
                                          : print_csv(steps, NULL, err));
    json_decref(answer);
    json_decref(params);
    return ok;
}

const struct command cmd_jobs = {
    .name = "jobs",
    .group = GROUP_TEACH,
    .summary = "follow references from given PMTs and an MBT of several jobs",
    .description =
        "Puts each job's pages into the frames that its PMT names, makes the references, and "
        "prints "
        "the PMTs and the memory block table before and after. Jobs count from 1; pages and "
        "frames, "
        "which some books call blocks, from 0. A fault takes the lowest free frame, or else the "
        "policy's victim. `--csv` gives a row for each reference.",
    .options =
        (const struct option_spec[]){
            {"pmt", "FRAMES", .repeats = true, .alias = "job", .more = MORE_WORDS,
             .help =
                 "the frames of a job's pages 0, 1, 2... with `-` for an absent page; repeat it, "
                 "or part the jobs by `;`. Also `--job`"},
            {"os", "FRAMES", .help = "those that the operating system has", .more = MORE_WORDS},
            {"frames", "N", .help = "in memory; default: up to the last one named"},
            {"uses", "COUNTS", .more = MORE_WORDS,
             .help = "the use counts of frames 0, 1, 2... or `FRAME:COUNT` pairs; default: 1"},
            {"used", "FRAMES", .help = "those whose use bit is set", .more = MORE_WORDS},
            {"dirty", "FRAMES", .alias = "changed", .more = MORE_WORDS,
             .help = "those whose dirty bit is set; also `--changed`"},
            {"order", "FRAMES", .more = MORE_WORDS,
             .help = "all that hold pages, from the first loaded and least recently used, which is "
                     "under a clock's hand; default: by number"},
            {"refs", "STRING", .more = MORE_WORDS,
             .help = "references, as `JOB:PAGE`; `3:1*` or `3:1w` is a write"},
            {"page-size", "SIZE", .help = "makes the references `JOB:ADDRESS`"},
            {"policy", "POLICY", .letter = 'p', .help = "default: `lfu` with `--uses`, else `lru`"},
            {"scope", SCOPES,
             .help = "with `job`, a job keeps to the number of frames that it starts with"},
            {"seed", "N", .help = "for the policy `random`; default: 1"},
            {0},
        },
    .example = "workset jobs --pmt \"3 5 1; 2 6; 4 - -\" --os 0 --frames 8 --refs 3:1\n"
               "workset jobs --pmt \"3 5 1; 2 6; 4 - -\" --os 0 --uses \"- 9 4 7 6 2 5\" --dirty 5 "
               "--refs 3:1",
    .run = run,
};
