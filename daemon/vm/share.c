#include "vm/share.h"

#include "base/array.h"
#include "base/rng.h"
#include <assert.h>
#include <stdlib.h>

enum { FILE_INDEX_ALLOWANCE = 4096 };

bool shares_init(struct shares *shares, uint32_t file_count)
{
    *shares = (struct shares){.page_count = 1, .member_count = 1};
    while (shares->file_count < file_count)
        if (!shares_add_file(shares))
            return false;
    return true;
}

bool shares_add_file(struct shares *shares)
{
    if (!ARRAY_RESERVE(shares->files, shares->file_capacity, (size_t)shares->file_count + 1) ||
        !pmt_init(&shares->files[shares->file_count], FILE_INDEX_ALLOWANCE))
        return false;
    shares->file_count++;
    return true;
}

void shares_free(struct shares *shares)
{
    for (uint32_t file = 0; file < shares->file_count; file++)
        pmt_free(&shares->files[file]);
    free(shares->files);
    free(shares->pages);
    free(shares->members);
}

uint32_t share_create(struct shares *shares, uint32_t home)
{
    uint32_t share = shares->spare_page;
    if (share)
        shares->spare_page = shares->pages[share].first_mapper;
    else if (shares->page_count < MAX_HOME_NUMBER &&
             ARRAY_RESERVE(shares->pages, shares->page_capacity, shares->page_count + 1))
        share = (uint32_t)shares->page_count++;
    else
        return 0;
    shares->pages[share] = (struct shared_page){.home = home, .file = NO_FILE};
    return share;
}

uint32_t share_of_file(struct shares *shares, uint32_t file, uint64_t page, enum home_kind home)
{
    struct pmt *index = &shares->files[file];
    uint32_t entry = pmt_find(index, page);
    if (entry)
        return index->entries[entry].frame;
    uint32_t share = share_create(shares, home_make(home, 0));
    entry = share ? pmt_add(index, page) : 0;
    if (!entry)
        return 0;
    index->entries[entry].frame = share;
    shares->pages[share].file = file;
    shares->pages[share].stored = shares->pages[share].latest = rng_derive(~(uint64_t)file, page);
    return share;
}

uint32_t share_join(struct shares *shares, uint32_t share, uint32_t pid, uint32_t entry)
{
    uint32_t member = shares->spare_member;
    if (member)
        shares->spare_member = shares->members[member].next;
    else if (shares->member_count < MAX_HOME_NUMBER &&
             ARRAY_RESERVE(shares->members, shares->member_capacity, shares->member_count + 1))
        member = (uint32_t)shares->member_count++;
    else
        return 0;
    shares->members[member] = (struct member){.share = share, .pid = pid, .entry = entry};
    shares->pages[share].members++;
    return member;
}

void share_leave(struct shares *shares, uint32_t member)
{
    uint32_t share = shares->members[member].share;
    shares->members[member] = (struct member){.next = shares->spare_member};
    shares->spare_member = member;
    struct shared_page *page = &shares->pages[share];
    assert(page->mappers < page->members);
    if (--page->members == 0 && page->file == NO_FILE) {
        *page = (struct shared_page){.first_mapper = shares->spare_page, .file = NO_FILE};
        shares->spare_page = share;
    }
}

void share_add_mapper(struct shares *shares, uint32_t member)
{
    struct shared_page *page = &shares->pages[shares->members[member].share];
    shares->members[member].previous = 0;
    shares->members[member].next = page->first_mapper;
    if (page->first_mapper)
        shares->members[page->first_mapper].previous = member;
    page->first_mapper = member;
    shares->multiple += ++page->mappers == 2;
}

void share_remove_mapper(struct shares *shares, uint32_t member)
{
    struct member leaving = shares->members[member];
    struct shared_page *page = &shares->pages[leaving.share];
    assert(page->mappers > 0);
    if (leaving.previous)
        shares->members[leaving.previous].next = leaving.next;
    else
        page->first_mapper = leaving.next;
    if (leaving.next)
        shares->members[leaving.next].previous = leaving.previous;
    shares->multiple -= page->mappers-- == 2;
}
