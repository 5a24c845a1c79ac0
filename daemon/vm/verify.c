#include "vm/verify.h"

#include "vm/owners.h"
#include <inttypes.h>

uint64_t token_at_home(const struct vm *vm, const struct space *space, uint32_t entry)
{
    const struct shared_page *share = entry_share(vm, space, entry);
    if (share && share->file != NO_FILE)
        return share->stored;
    uint32_t home = entry_home(vm, space, entry);
    if (home_kind(home) == HOME_SWAP)
        return vm->slot_tokens[home_number(home)];
    if (home_kind(home) == HOME_ZERO)
        return 0;
    return rng_derive(space->program, space->pmt.pages[entry]);
}

uint64_t *token_expected(const struct vm *vm, const struct space *space, uint32_t entry)
{
    struct shared_page *share = entry_share(vm, space, entry);
    return share && share->file != NO_FILE ? &share->latest : &space->tokens[entry];
}

void token_reference(struct vm *vm, struct space *space, uint32_t entry, bool write)
{
    const struct pte *pte = &space->pmt.entries[entry];
    uint64_t *expected = token_expected(vm, space, entry);
    uint64_t *found = &vm->frame_tokens[pte->frame];
    if (*found != *expected && !vm->failed) {
        vm->failed = true;
        error_set(&vm->error, ERROR_FAILED,
                  "verify: process %" PRIu32 " found stale or foreign contents in page %" PRIu64
                  " (frame %" PRIu32 ")",
                  space->pid, space->pmt.pages[entry], pte->frame);
    }
    vm->counters.verified_references++;
    if (write)
        *found = *expected = vm->counters.verified_references;
}
