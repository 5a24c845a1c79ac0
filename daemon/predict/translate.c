#include "predict/translate.h"

#include "base/array.h"
#include "trace/recorded/events.h"
#include "vm/linux/kernel.h"
#include <stdlib.h>
#include <string.h>

enum { PIECE = 16 }; /* pages of a file that are copied to or from a buffer at a time */

struct process_facts {
    uint32_t space;   /* its number in the script, plus 1; 0 before it starts */
    bool borrows;     /* that is its parent's, until it execs */
    uint32_t objects; /* that it has mapped: its program and libraries */
};

struct file_facts {
    uint32_t number; /* in the script */
    bool charged, code, is_pipe;
    uint32_t mapper;        /* of code: the space that mapped it last, plus 1 */
    uint32_t reader;        /* of a pipe: the space that read it last, plus 1 */
    uint64_t written, read; /* a pipe's bytes */
};

struct translator {
    struct script_writer *writer;
    struct vm *vm;
    unsigned shift;
    bool charge_code;
    struct process_facts *processes;
    struct file_facts *files;
    size_t process_capacity, file_capacity;
    uint32_t space; /* of the event in hand */
};

static uint64_t page_of(const struct translator *t, uint64_t address)
{
    return address >> t->shift;
}

static uint64_t pages_in(const struct translator *t, uint64_t length)
{
    return ceil_div(length, 1ULL << t->shift);
}

/* A step of the process in hand, on the pages that hold a range of bytes that is not empty. */
static struct step on_range(const struct translator *t, enum step_kind kind, uint64_t start,
                            uint64_t length)
{
    return (struct step){kind, .process = t->space, .first = page_of(t, start),
                         .last = page_of(t, start + length - 1)};
}

static void touch(struct translator *t, uint64_t address, uint64_t length, bool write)
{
    uint8_t writes = write;
    for (uint64_t page = page_of(t, address);
         length > 0 && page <= page_of(t, address + length - 1) && !t->vm->failed; page++)
        writer_references(t->writer, t->space, &page, &writes, 1);
}

static void charge(struct translator *t, uint32_t space, uint64_t more, uint64_t less)
{
    if (more != less && t->vm->spaces[space]->active)
        writer_step(t->writer,
                    (struct step){STEP_CHARGE, .process = space, .first = more, .last = less});
}

/* By memory.stat, the records of a program's or library's mappings take a third of a page. */
static void add_objects(struct translator *t, struct process_facts *process, uint32_t count)
{
    charge(t, process->space - 1, (process->objects + count + 1) / 3, (process->objects + 1) / 3);
    process->objects += count;
}

static void start_process(struct translator *t, struct process_facts *process, enum step_kind kind,
                          uint32_t parent)
{
    if (!process->space || process->borrows)
        process->space = (uint32_t)t->vm->space_count + 1;
    *process = (struct process_facts){.space = process->space};
    if (process->space > MAX_PROCESSES) {
        t->vm->failed = true;
        error_set(&t->vm->error, ERROR_INPUT, "the trace has more than the limit of %d processes",
                  MAX_PROCESSES);
    }
    writer_step(t->writer, (struct step){kind, .process = process->space - 1, .other = parent});
}

/* Follows the life of an event's process, and sets `space`. False if that was all of the event. */
static bool follow_process(struct translator *t, const struct trace_event *event)
{
    if (!ARRAY_RESERVE_ZEROED(t->processes, t->process_capacity, (size_t)event->process + 1))
        return vm_out_of_memory(t->vm);
    struct process_facts *process = &t->processes[event->process];
    uint32_t parent = event->kind == EVENT_FORK ? t->processes[event->parent].space : 0;
    if (parent && t->vm->spaces[parent - 1]->active && event->flags & FORK_BORROWS) {
        *process = (struct process_facts){parent, .borrows = true};
    } else if (parent && t->vm->spaces[parent - 1]->active) {
        start_process(t, process, STEP_FORK, parent - 1);
        if (!t->vm->failed)
            add_objects(t, process, t->processes[event->parent].objects);
    } else if (!process->space || event->kind == EVENT_EXEC ||
               !t->vm->spaces[process->space - 1]->active) {
        start_process(t, process, STEP_EXEC, 0);
    }
    t->space = process->space - 1;
    if (event->kind == EVENT_EXIT && !process->borrows)
        writer_step(t->writer, (struct step){STEP_EXIT, .process = t->space});
    return !t->vm->failed;
}

static void map_range(struct translator *t, uint64_t address, uint64_t length,
                      const struct region *like)
{
    struct step step = on_range(t, STEP_MAP, address, length);
    step.detail = like ? like->type : REGION_HEAP;
    step.file = like ? like->file : 0;
    step.other = like ? like->offset : 0;
    if (length > 0)
        writer_step(t->writer, step);
}

/* A file that is not charged maps as heap: its pages are free to read, and private once written. */
static void map(struct translator *t, const struct trace_event *event)
{
    struct file_facts *file = event->file ? &t->files[event->file] : NULL;
    bool shared = event->flags & MAPPED_SHARED;
    bool writable = event->flags & MAPPED_WRITABLE;
    struct region like = {.type = REGION_HEAP};
    if (file && file->charged)
        like = (struct region){.type = shared                    ? REGION_SHARED_FILE
                                       : file->code && !writable ? REGION_CODE
                                                                 : REGION_PRIVATE_FILE,
                               .file = file->number,
                               .offset = page_of(t, event->offset)};
    map_range(t, event->address, event->length, &like);
    if (file && file->code && event->offset == 0 && file->mapper != t->space + 1) {
        file->mapper = t->space + 1;
        add_objects(t, &t->processes[event->process], 1);
    }
    if (event->flags & MAPPED_POPULATED)
        touch(t, event->address, event->length, writable && !shared);
}

/* The mapping that an address lies in, from there on. */
static struct region mapping_at(const struct translator *t, uint64_t address)
{
    struct region region = *space_region(t->vm->spaces[t->space], page_of(t, address));
    region.offset = region_file_page(&region, page_of(t, address));
    return region;
}

static void remap(struct translator *t, const struct trace_event *event)
{
    struct region like = mapping_at(t, event->address);
    uint64_t old_length = pages_in(t, event->length) << t->shift;
    uint64_t new_length = pages_in(t, event->new_length) << t->shift;
    uint64_t kept = min_u64(old_length, new_length);
    if (page_of(t, event->new_address) == page_of(t, event->address)) {
        like.offset += page_of(t, kept);
        map_range(t, event->address + kept, new_length - kept, &like);
        map_range(t, event->address + kept, old_length - kept, NULL);
        return;
    }
    map_range(t, event->new_address, new_length, &like);
    struct step move = on_range(t, STEP_MOVE, event->address, kept);
    move.other = page_of(t, event->new_address);
    bool apart = move.other > move.last || move.other + (move.last - move.first) < move.first;
    if (kept > 0 && apart)
        writer_step(t->writer, move);
    map_range(t, event->address, old_length, NULL);
}

/* `step` names the file and its pages. */
static void advise_file(struct translator *t, struct step step, enum trace_advice advice)
{
    step.kind = advice == ADVICE_WILL_NEED   ? STEP_FETCH
                : advice == ADVICE_DONT_NEED ? STEP_DROP
                                             : STEP_ADVISE;
    step.detail = advice == ADVICE_RANDOM       ? ACCESS_RANDOM
                  : advice == ADVICE_SEQUENTIAL ? ACCESS_SEQUENTIAL
                                                : ACCESS_NORMAL;
    if (advice == ADVICE_WILL_NEED)
        step.last = min_u64(step.last, step.first + page_of(t, LARGEST_REQUEST - 1));
    if (advice <= ADVICE_DONT_NEED)
        writer_step(t->writer, step);
}

/* Pages freed lazily are the first that reclaim takes, and are not written: as good as gone. */
static void advise(struct translator *t, const struct trace_event *event)
{
    struct step step = on_range(t, STEP_RESET, event->address, event->length);
    struct region region = mapping_at(t, event->address);
    if (event->length == 0)
        return;
    if (event->advice == ADVICE_DONT_NEED || event->advice == ADVICE_FREE) {
        writer_step(t->writer, step);
    } else if (region.type != REGION_HEAP) {
        step.file = region.file;
        step.last = region.offset + (min_u64(step.last, region.last) - step.first);
        step.first = region.offset;
        advise_file(t, step, event->advice);
    }
}

static void add_file(struct translator *t, const struct trace_event *event)
{
    if (!ARRAY_RESERVE(t->files, t->file_capacity, (size_t)event->file + 1)) {
        vm_out_of_memory(t->vm);
        return;
    }
    bool is_pipe = event->flags & FILE_PIPE;
    bool charged =
        !is_pipe && (t->charge_code || !(event->flags & (FILE_PROGRAM | FILE_INSTALLED)));
    t->files[event->file] = (struct file_facts){t->vm->shares.file_count, charged,
                                                event->flags & FILE_PROGRAM, .is_pipe = is_pipe};
    if (charged)
        writer_step(t->writer, (struct step){STEP_ADD_FILE, (event->flags & FILE_IN_MEMORY) != 0,
                                             .first = pages_in(t, event->length)});
}

static uint64_t pages_in_pipe(const struct translator *t, const struct file_facts *pipe)
{
    return min_u64(pages_in(t, pipe->written - min_u64(pipe->read, pipe->written)), PIPE_PAGES);
}

/*
 * What waits in a pipe is kernel memory. It is put down to the pipe's reader, so that it goes when
 * that does, and so that a pipe which leads out of the recording does not seem to stay full.
 */
static void use_pipe(struct translator *t, struct file_facts *pipe, bool reads, uint64_t length)
{
    uint64_t before = pages_in_pipe(t, pipe);
    if (reads && pipe->reader != t->space + 1) {
        if (pipe->reader)
            charge(t, pipe->reader - 1, 0, before);
        pipe->reader = t->space + 1;
        before = 0;
    }
    *(reads ? &pipe->read : &pipe->written) += length;
    if (pipe->reader)
        charge(t, pipe->reader - 1, pages_in_pipe(t, pipe), before);
}

/* A long call goes in pieces, since the file's pages and the buffer's come in side by side. */
static void transfer(struct translator *t, const struct trace_event *event)
{
    struct file_facts *file = &t->files[event->file];
    bool reads = event->kind == EVENT_FILE_READ;
    if (file->is_pipe)
        use_pipe(t, file, reads, event->length);
    uint64_t within = (1ULL << t->shift) - 1;
    uint64_t end = event->offset + event->length;
    for (uint64_t at = event->offset, next; at < end && !t->vm->failed; at = next) {
        /* A page that is written only in part is a piece of its own. */
        uint64_t pages = !reads && at & within ? 1 : PIECE;
        next = min_u64((page_of(t, at) + pages) << t->shift, end);
        if (!reads && (next & ~within) > at)
            next &= ~within;
        struct step step = on_range(t, reads ? STEP_READ : STEP_WRITE, at, next - at);
        step.file = file->number;
        step.other = page_of(t, end - 1);
        step.detail = reads ? (at & within) != 0 : ((at | next) & within) == 0;
        if (file->charged)
            writer_step(t->writer, step);
        if (event->address)
            touch(t, event->address + (at - event->offset), next - at, reads);
    }
}

static void change_file(struct translator *t, const struct trace_event *event)
{
    struct step step = on_range(t, STEP_REMOVE, event->offset, event->length);
    step.file = t->files[event->file].number;
    if (!t->files[event->file].charged)
        return;
    if (event->kind == EVENT_FILE_ADVISE) {
        step.last = event->length ? step.last : UINT64_MAX >> 1;
        advise_file(t, step, event->advice);
        return;
    }
    if (event->kind == EVENT_FILE_RESIZE) {
        step.kind = STEP_RESIZE;
        step.first = pages_in(t, event->length);
    }
    writer_step(t->writer, step);
}

static void translate(struct translator *t, const struct trace_event *event)
{
    switch (event->kind) {
    case EVENT_REFERENCES:
        writer_references(t->writer, t->space, event->refs.page, event->refs.write,
                          event->refs.count);
        break;
    case EVENT_TOUCH:
        touch(t, event->address, event->length, event->flags & TOUCH_WRITE);
        break;
    case EVENT_EXEC:
        t->writer->reads_fill = false;
        break;
    case EVENT_THREAD_START:
        charge(t, t->space, TASK_PAGES, 0);
        break;
    case EVENT_THREAD_END:
        charge(t, t->space, 0, TASK_PAGES);
        break;
    case EVENT_MAP:
        map(t, event);
        break;
    case EVENT_UNMAP:
        map_range(t, event->address, event->length, NULL);
        break;
    case EVENT_REMAP:
        remap(t, event);
        break;
    case EVENT_ADVISE:
        advise(t, event);
        break;
    case EVENT_FILE:
        add_file(t, event);
        break;
    case EVENT_FILE_READ:
    case EVENT_FILE_WRITE:
        transfer(t, event);
        break;
    case EVENT_FILE_RESIZE:
    case EVENT_FILE_REMOVE:
    case EVENT_FILE_ADVISE:
        change_file(t, event);
        break;
    default:
        break;
    }
}

/* Whether an event goes through more pages than a process may have, which no program does. */
static bool is_absurd(const struct translator *t, const struct trace_event *event)
{
    bool visits = event->kind == EVENT_TOUCH || event->kind == EVENT_FILE_READ ||
                  event->kind == EVENT_FILE_WRITE ||
                  (event->kind == EVENT_MAP && event->flags & MAPPED_POPULATED);
    return visits && pages_in(t, event->length) > MAX_TOUCHED_PAGES;
}

static bool translate_all(struct translator *t, struct reading *reading,
                          struct event_reader *events, struct error *err)
{
    for (uint64_t count = 0; !t->vm->failed && reading->references < reading->limit; count++) {
        struct trace_event event;
        if (!event_reader_next(events, &event, err))
            return false;
        for (const char *text; reading->warn && (text = trace_next_warning(reading->trace));)
            reading->warn(reading->context, text);
        if (event.kind == EVENT_END)
            break;
        if (is_absurd(t, &event))
            return error_input(err,
                               "a system call in the trace uses more than the limit of %d pages",
                               MAX_TOUCHED_PAGES);
        event.refs.count = min_u64(event.refs.count, reading->limit - reading->references);
        reading->references += event.refs.count + event.skipped;
        if (follow_process(t, &event))
            translate(t, &event);
        if (count % 64 != 0)
            continue;
        struct trace_info info;
        trace_describe(reading->trace, &info);
        reading_report(reading, "reading",
                       info.bytes_total ? (double)info.bytes_read / (double)info.bytes_total : -1);
        if (!reading_wanted(reading, err))
            return false;
    }
    writer_flush(t->writer);
    if (t->vm->failed)
        *err = t->vm->error;
    return !t->vm->failed;
}

bool translate_trace(struct reading *reading, bool charge_code, struct script_writer *writer,
                     struct error *err)
{
    struct vm *vm = performer_machine(writer->performer);
    struct translator t = {writer, vm, (unsigned)__builtin_ctzll(vm->config.page_size),
                           .charge_code = charge_code};
    writer->reads_fill = true;
    struct event_reader *events = event_reader_create(reading->trace, err);
    bool done = events && translate_all(&t, reading, events, err);
    event_reader_free(events);
    free(t.processes);
    free(t.files);
    return done;
}
