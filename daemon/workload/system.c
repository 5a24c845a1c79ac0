#include "workload/system.h"

#include "base/units.h"
#include "workload/document.h"

enum { PRESET_BLOCK = 4096 };

/* Round figures for a request of one 4K block, and for each further 4K. */
static const struct {
    uint64_t first, further;
} disk_presets[] = {
    [DISK_HDD] = {8000000, 25000},
    [DISK_SSD] = {100000, 8000},
    [DISK_NVME] = {20000, 1000},
};

bool system_size_memory(struct values *values, struct error *err)
{
    struct vm_config *vm = &values->system.vm;
    vm->frames = values->memory / vm->page_size;
    if (vm->frames == 0)
        return error_input(err, "memory of %s is less than one page of %s",
                           format_size(values->memory).text, format_size(vm->page_size).text);
    if (vm->frames > MAX_FRAMES)
        return error_input(err, "memory of %s is %s frames; the limit is %s",
                           format_size(values->memory).text, format_count(vm->frames).text,
                           format_count(MAX_FRAMES).text);
    return true;
}

static bool check_under(const char *key, uint64_t value, uint64_t frames, struct conflict *conflict,
                        struct error *err)
{
    *conflict = (struct conflict){key, "frames"};
    return value < frames || error_input(err, "%s is %s, but must be under the %s frames there are",
                                         key, format_count(value).text, format_count(frames).text);
}

static bool check_ways(struct conflict keys, uint64_t entries, uint64_t ways,
                       struct conflict *conflict, struct error *err)
{
    *conflict = keys;
    return ways == 0 || entries % ways == 0 ||
           error_input(err, "%s (%s) must divide %s (%s)", keys.key, format_count(ways).text,
                       keys.other, format_count(entries).text);
}

bool system_check(const struct system_config *system, struct conflict *conflict, struct error *err)
{
    const struct vm_config *vm = &system->vm;
    uint64_t usable = vm->frames - vm->os_frames;
    if (!check_under("os-frames", vm->os_frames, vm->frames, conflict, err) ||
        !check_under("free-pool", vm->free_pool, usable, conflict, err) ||
        !check_under("free-pool-high", vm->free_pool_high, usable, conflict, err) ||
        !check_under("min-free", system->min_free, usable, conflict, err) ||
        !check_ways((struct conflict){"tlb-ways", "tlb"}, vm->tlb, vm->tlb_ways, conflict, err) ||
        !check_ways((struct conflict){"tlb2-ways", "tlb2"}, vm->tlb2, vm->tlb2_ways, conflict, err))
        return false;
    *conflict = (struct conflict){"free-pool-high", "free-pool"};
    if (vm->free_pool_high < vm->free_pool)
        return error_input(err, "free-pool-high is less than free-pool");
    *conflict = (struct conflict){"tlb2", "tlb"};
    if (vm->tlb2 > 0 && vm->tlb == 0)
        return error_input(err, "tlb2 needs a first level: set tlb too, or tlb2 to 0");
    *conflict = (struct conflict){"reclaim", "paging"};
    if (vm->reclaim != RECLAIM_POLICY && system->paging == PAGING_PURE)
        return error_input(err, "pure paging never evicts, so it has no use for Linux's reclaim");
    *conflict = (struct conflict){"zram-ratio", "swap-device"};
    if (vm->zram_ratio == 1)
        return error_input(err, "with a zram-ratio of 1, swapping would free nothing");
    *conflict = (struct conflict){"scan", "window"};
    if (ceil_div(system_window(system), system->scan) > MAX_SCANS_PER_WINDOW)
        return error_input(err, "a window of %s is more than the limit of %s scans of %s",
                           format_time(system_window(system)).text,
                           format_count(MAX_SCANS_PER_WINDOW).text, format_time(system->scan).text);
    return true;
}

void system_disk_times(enum disk_preset disk, uint64_t page_size, uint64_t *first,
                       uint64_t *further)
{
    uint64_t block = disk_presets[disk].further;
    *further = ceil_div(block * page_size, PRESET_BLOCK);
    *first = disk_presets[disk].first + max_u64(*further, block) - block;
}

static void derive_disk(struct section *section)
{
    struct system_config *system = &section->values.system;
    uint64_t transfer = system->disk_time;
    if (section_given(section, "disk")) {
        uint64_t first;
        system_disk_times(section->values.disk, system->vm.page_size, &first, &transfer);
        if (section_derive(section, "disk-time"))
            system->disk_time = first;
    }
    if (section_derive(section, "disk-transfer"))
        system->disk_transfer = transfer;
}

static void derive_rest(struct section *section)
{
    struct values *values = &section->values;
    struct vm_config *vm = &values->system.vm;
    if (section_given(section, "swap-size") && section_derive(section, "swap"))
        vm->swap_slots = values->swap_size / vm->page_size;
    if (section_derive(section, "scan"))
        values->system.scan = max_u64(1, system_window(&values->system) / 4);
    if (section_derive(section, "free-pool-high"))
        vm->free_pool_high = min_u64(2 * vm->free_pool, vm->frames - vm->os_frames - 1);
    if (vm->reclaim != RECLAIM_POLICY && section_derive(section, "load-control"))
        values->system.load_control = LOAD_NONE;
    vm->levels = values->levels.levels;
    derive_disk(section);
}

bool resolve_system(struct document *document, struct error *err)
{
    struct section *section = document->sections[0];
    struct values *values = &section->values;
    const struct vm_config *vm = &values->system.vm;
    if (section_derive(section, "memory"))
        values->memory = vm->frames * vm->page_size;
    else if (section_derive(section, "frames") && !system_size_memory(values, err))
        return document_blame(document, section_blame(section, "memory", "page-size"), err);
    derive_rest(section);
    for (size_t i = 0; mix_settings[i].name; i++)
        if (section->given[i] && !section_heeds(section, &mix_settings[i]))
            return refuse_at(document, section->given[i], err,
                             "%s is Linux's, and needs reclaim = classic or mglru",
                             mix_settings[i].name);

    struct conflict conflict;
    if (!system_check(&values->system, &conflict, err))
        return document_blame(document, section_blame(section, conflict.key, conflict.other), err);
    unsigned shift = page_shift(&values->system);
    if (vm->page_table == TABLE_MULTILEVEL && vm->levels.count > 0 &&
        values->levels.offset_bits != shift)
        return refuse_at(document, section_blame(section, "levels", "page-size"), err,
                         "levels must end with the %u offset bits of a %s page, not with %u", shift,
                         format_size(vm->page_size).text, values->levels.offset_bits);
    document->mix.system = values->system;
    return true;
}
