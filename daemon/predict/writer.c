/*
 * Writes a script, and drops two kinds of reference that no limit can tell from nothing.
 *
 * Reads of memory that was never written. Linux maps one page of zeros for all of them, and charges
 * nothing. The program's own code is made to look the same when it is not to be charged.
 *
 * Repeats. All that Linux learns from a reference is a use bit and a dirty bit, and a processor
 * sets those only when the page is not in its TLB. So references are cut into epochs of EPOCH
 * different pages, and of each page only the first read and the first write of an epoch are kept.
 */
#include "predict/script.h"

#include "base/array.h"
#include "vm/owners.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { EPOCH = 32, BATCH = 256 };

/* By entry, of whichever process is running: the epochs of its last reference and write kept. */
struct stamp {
    uint64_t of[2];
};

static void emit(struct script_writer *writer, const struct step *step)
{
    struct vm *vm = performer_machine(writer->performer);
    if (vm->failed)
        return;
    performer_do(writer->performer, step);
    if (fwrite(step, step_size(step), 1, writer->file) != 1 && !vm->failed) {
        vm->failed = true;
        error_set(&vm->error, ERROR_FAILED, "cannot write a temporary file: %s", strerror(errno));
    }
}

void writer_flush(struct script_writer *writer)
{
    struct vm *vm = performer_machine(writer->performer);
    if (writer->known_entries == 0 || vm->failed)
        return;
    const struct pmt *pmt = &vm->spaces[writer->process]->pmt;
    struct step step = {STEP_RUN, .process = writer->process,
                        .first = pmt->count - writer->known_entries, .last = writer->count};
    if (!ARRAY_RESERVE_ZEROED(writer->buffer, writer->buffer_capacity, step_size(&step))) {
        vm_out_of_memory(vm);
        return;
    }
    unsigned char *pages = writer->buffer + sizeof step;
    memcpy(writer->buffer, &step, sizeof step);
    memcpy(pages, pmt->pages + writer->known_entries, 8 * step.first);
    memcpy(pages + 8 * step.first, writer->references, 4 * step.last);
    if (step.first || step.last)
        emit(writer, (const struct step *)(void *)writer->buffer);
    writer->known_entries = writer->count = 0;
}

void writer_step(struct script_writer *writer, struct step step)
{
    writer_flush(writer);
    emit(writer, &step);
}

static void start_run(struct script_writer *writer, const struct space *space)
{
    writer->process = space->pid;
    writer->known_entries = space->pmt.count;
    writer->run_epoch = ++writer->epoch;
    writer->epoch_count = 0;
}

/* A reference that is the first of its kind in this epoch. */
static inline void keep(struct script_writer *writer, const struct space *space, uint32_t entry,
                        bool write)
{
    struct stamp *stamp = &writer->stamps[entry];
    stamp->of[0] = writer->epoch;
    if (!write && entry_is_blank(space, entry) && stamp->of[1] < writer->run_epoch) {
        if (!writer->reads_fill)
            return;
        write = true;
    }
    if (write)
        stamp->of[1] = writer->epoch;
    writer->references[writer->count++] = entry << 1 | write;
    if (++writer->epoch_count == EPOCH) {
        writer->epoch++;
        writer->epoch_count = 0;
    }
}

/* Finds or makes the entries of a batch's pages. */
static bool look_up(struct script_writer *writer, struct space *space, const uint64_t *pages,
                    uint32_t *entries, size_t count)
{
    struct vm *vm = performer_machine(writer->performer);
    vm_look_up(vm, space, pages, entries, count);
    for (size_t i = 0; i < count; i++)
        if (UNLIKELY(!entries[i]) && !(entries[i] = space_touch(vm, space, pages[i])))
            return false;
    return ARRAY_RESERVE_ZEROED(writer->stamps, writer->stamp_capacity, space->pmt.count) ||
           vm_out_of_memory(vm);
}

void writer_references(struct script_writer *writer, uint32_t process, const uint64_t *pages,
                       const uint8_t *writes, size_t count)
{
    struct vm *vm = performer_machine(writer->performer);
    for (size_t at = 0; at < count; at += BATCH) {
        size_t length = min_u64(count - at, BATCH);
        if (process != writer->process || writer->count + length > LONGEST_RUN)
            writer_flush(writer);
        if (vm->failed)
            return;
        struct space *space = vm->spaces[process];
        if (writer->known_entries == 0)
            start_run(writer, space);
        uint32_t entries[BATCH];
        if (!look_up(writer, space, pages + at, entries, length))
            return;
        for (size_t i = 0; i < length; i++)
            if (writer->stamps[entries[i]].of[writes[at + i]] != writer->epoch)
                keep(writer, space, entries[i], writes[at + i]);
    }
}

void writer_free(struct script_writer *writer)
{
    performer_destroy(writer->performer);
    free(writer->stamps);
    free(writer->buffer);
}
