/*
 * libFuzzer target for traces. The first byte chooses the format or the columns, the second the
 * options; the rest is the file. A blank at the end of each line keeps it from the fast paths, and
 * must change nothing.
 */
#include "trace/trace.h"
#include "trace/format.h"
#include "trace/text.h"
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ENOUGH_REFERENCES = 100000 }; /* a small compressed file may hold billions */

struct outcome {
    bool ok;
    uint64_t references, hash;
};

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void add_batch(struct outcome *outcome, const struct trace *trace, const struct refs *batch)
{
    for (size_t i = 0; i < batch->count && outcome->references < ENOUGH_REFERENCES; i++) {
        require(batch->write[i] <= 1);
        uint64_t pid = batch->process ? trace_pid(trace, batch->process[i]) : 0;
        outcome->hash = ((outcome->hash * 31 + batch->page[i]) * 31 + pid) * 31 + batch->write[i];
        outcome->references++;
    }
}

static struct outcome read_trace(struct trace_options options, const uint8_t *bytes, size_t size)
{
    struct outcome outcome = {0};
    struct error err = {0};
    options.fd = memfd_create("trace", 0);
    require(pwrite(options.fd, bytes, size, 0) == (ssize_t)size);
    struct trace *trace = trace_open(&options, &err);
    struct refs batch = {.count = 1};
    while (trace && batch.count > 0 && outcome.references < ENOUGH_REFERENCES &&
           (outcome.ok = trace_read(trace, &batch, &err)))
        add_batch(&outcome, trace, &batch);
    require(outcome.ok || (err.kind != ERROR_NONE && err.text[0]));
    trace_close(trace);
    close(options.fd);
    return outcome;
}

static bool is_short_ascii(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (bytes[i] == 0 || bytes[i] == 0x1f || bytes[i] >= 0x80)
            return false;
    return size < LINE_LIMIT / 2 && (size < 2 || (bytes[0] != 'B' && bytes[0] != 'P'));
}

static struct outcome read_slowly(struct trace_options options, const uint8_t *bytes, size_t size)
{
    uint8_t padded[LINE_LIMIT];
    size_t used = 0;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == '\n' || bytes[i] == '\r')
            padded[used++] = ' ';
        padded[used++] = bytes[i];
    }
    return read_trace(options, padded, used);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const columns[] = {
        "page",          "-,address,op", "pid,sector,size,op", "page,count",
        "key,op,-",      "op=a,page=b",  "offset=2,sectors=1", "#,op,address,-",
        "host,pid,page", "address,op",   "pid,op,page,-",      "-,page,-",
    };
    if (size < 2)
        return 0;
    size_t choice = data[0] % (TRACE_FORMATS + COUNT_OF(columns) + 8);
    size_t list = choice - TRACE_FORMATS;
    const struct trace_format *format = choice < TRACE_FORMATS ? trace_formats[choice] : NULL;
    const struct trace_options options = {.name = data[1] & 1 ? "fuzz.din.lis" : "fuzz",
                                          .format = format ? format->name : NULL,
                                          .columns =
                                              list < COUNT_OF(columns) ? columns[list] : NULL,
                                          .base = data[1] & 2 ? (data[1] & 4 ? 16 : 10) : 0,
                                          .page_size = data[1] & 16 ? (data[1] & 8 ? 100 : 16) : 0,
                                          .page_size_is_default = data[1] & 32,
                                          .split = data[1] & 64,
                                          .threaded = data[1] & 128};
    const uint8_t *bytes = data + 2;
    size -= 2;
    struct outcome fast = read_trace(options, bytes, size);
    if ((options.columns || (format && format->scan)) && is_short_ascii(bytes, size)) {
        struct outcome slow = read_slowly(options, bytes, size);
        require(fast.ok == slow.ok && fast.references == slow.references && fast.hash == slow.hash);
    }
    struct error err;
    free(text_clean(bytes, size, &err));
    return 0;
}
