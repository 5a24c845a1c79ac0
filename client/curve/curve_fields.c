#include "client/curve/curve_fields.h"

#include "client/call/field.h"
#include "client/output/terminal.h"
#include "proto/json.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_FIELDS = 5, FLUSH_ROWS = 4096 };

static const struct {
    const char *key;
    const char *source; /* the array that it comes from */
    bool per_reference;
} usual[][USUAL_FIELDS] = {
    [CURVE_SIZES] = {{"frames", "frames", false},
                     {"lru", "lru", false},
                     {"opt", "opt", false},
                     {"lru_rate", "lru", true},
                     {"opt_rate", "opt", true}},
    [CURVE_WINDOWS] = {{"window", "window", false},
                       {"mean_working_set", "space_time", true},
                       {"faults", "faults", false},
                       {"fault_rate", "faults", true},
                       {"space_time", "space_time", false}},
};

static const json_t *array_of(const json_t *curve, enum curve_table table, const char *key)
{
    return json_object_get(json_object_get(curve, table == CURVE_SIZES ? "sizes" : "windows"), key);
}

size_t curve_length(const json_t *curve, enum curve_table table)
{
    return json_array_size(array_of(curve, table, usual[table][0].source));
}

/* A field of the same key gives up its place, as `lru` does when --policy names it. */
static void put_field(struct curve_field *fields, size_t *count, const char *name,
                      const char *ending, const json_t *counts, double divisor)
{
    struct curve_field field = {.counts = counts, .divisor = divisor};
    snprintf(field.key, sizeof field.key, "%s%s", name, ending);
    size_t at = 0;
    while (at < *count && strcmp(fields[at].key, field.key) != 0)
        at++;
    fields[at] = field;
    *count += at == *count;
}

struct curve_field *curve_fields(const json_t *curve, enum curve_table table, size_t *count,
                                 struct error *err)
{
    json_t *policies = table == CURVE_SIZES ? json_object_get(curve, "policies") : NULL;
    double references = field_real(json_object_get(curve, "trace"), "references");
    struct curve_field *fields =
        calloc(USUAL_FIELDS + 2 * json_object_size(policies), sizeof *fields);
    if (!fields && !error_memory(err))
        return NULL;
    *count = 0;
    for (size_t i = 0; i < USUAL_FIELDS; i++)
        put_field(fields, count, usual[table][i].key, "",
                  array_of(curve, table, usual[table][i].source),
                  usual[table][i].per_reference ? references : (double)NAN);
    const char *name;
    json_t *policy;
    json_object_foreach (policies, name, policy) {
        put_field(fields, count, name, "", json_object_get(policy, "faults"), (double)NAN);
        put_field(fields, count, name, "_rate", json_object_get(policy, "faults"), references);
    }
    return fields;
}

json_t *curve_anomalies(const json_t *curve)
{
    json_t *found = json_array();
    const char *name;
    json_t *policy;
    json_object_foreach (json_object_get(curve, "policies"), name, policy) {
        const json_t *frames = json_object_get(policy, "frames");
        const json_t *faults = json_object_get(policy, "faults");
        for (size_t i = 1; i < json_array_size(faults); i++) {
            json_t *before = json_array_get(faults, i - 1), *after = json_array_get(faults, i);
            if (json_integer_value(after) > json_integer_value(before))
                found = json_with_item(
                    found, json_pack("{sssOsOsOsO}", "policy", name, "frames",
                                     json_array_get(frames, i), "faults", after, "previous_frames",
                                     json_array_get(frames, i - 1), "previous_faults", before));
        }
    }
    return found;
}

/* Prints the numbers itself: through JSON objects, millions of rows take ten times as long. */
static void export_value(const struct curve_field *field, size_t row, bool csv)
{
    const json_t *count = json_array_get(field->counts, row);
    if (!count || field->divisor <= 0)
        fputs(csv ? "" : "null", stdout);
    else if (!isnan(field->divisor))
        printf("%.15g", json_number_value(count) / field->divisor);
    else if (json_is_string(count))
        printf(csv ? "%s" : "\"%s\"", json_string_value(count));
    else
        printf("%" JSON_INTEGER_FORMAT, json_integer_value(count));
}

/* A key is the daemon's own name for a policy, in which only a comma needs care. */
bool curve_export(const json_t *curve, enum curve_table table, bool csv, struct error *err)
{
    size_t count = 0;
    struct curve_field *fields = curve_fields(curve, table, &count, err);
    bool ok = fields != NULL;
    for (size_t f = 0; ok && csv && f < count; f++)
        printf(strchr(fields[f].key, ',') ? "\"%s\"%s" : "%s%s", fields[f].key,
               f + 1 < count ? "," : "\r\n");
    fputs(csv ? "" : "[", stdout);
    for (size_t i = 0; ok && i < json_array_size(fields->counts); i++) {
        fputs(csv ? "" : i ? ",\n  {" : "\n  {", stdout);
        for (size_t f = 0; f < count; f++) {
            if (!csv)
                printf("\"%s\": ", fields[f].key);
            export_value(&fields[f], i, csv);
            fputs(f + 1 < count ? (csv ? "," : ", ") : (csv ? "\r\n" : "}"), stdout);
        }
        ok = (i + 1) % FLUSH_ROWS != 0 || output_flush(err);
    }
    fputs(csv ? "" : "\n]\n", stdout);
    free(fields);
    return ok;
}
