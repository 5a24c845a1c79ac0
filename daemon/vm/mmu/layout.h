/*
 * The page table that the processor walks. Like BSD's pmap it holds only present pages, and the
 * PMT can rebuild it: a walk ends at the number of the page's PMT entry.
 */
#ifndef VM_MMU_LAYOUT_H
#define VM_MMU_LAYOUT_H

#include "vm/config.h"

enum { TABLE_ENTRY_BYTES = 8 };

struct mapping {
    uint64_t page;
    uint32_t pid, entry, frame;
};

struct layout {
    const struct layout_ops *ops; /* NULL for `direct` */
    const struct vm_config *config;
    void *system; /* what all processes share */
    uint64_t bytes;
    uint64_t accesses; /* by all walks */
};

/* `root` is the process's own part, NULL at first. Each function but `walk`, `enter` and `remove`
 * is optional. */
struct layout_ops {
    /* Refuses an address space that reaches this page, if the table cannot. */
    bool (*covers)(const struct vm_config *, uint64_t page, struct error *);
    bool (*resize)(struct layout *, uint32_t frames); /* also the first call; never shrinks */
    void (*destroy)(struct layout *);
    /* Makes room for the pages up to `last`, when a process's extent is known. */
    bool (*open)(struct layout *, void **root, uint64_t last);
    void (*close)(struct layout *, void *root);
    /* The page must not be in the table. Fails when memory runs out. */
    bool (*enter)(struct layout *, void **root, const struct mapping *);
    void (*remove)(struct layout *, void *root, const struct mapping *);
    /* The page's entry, or 0. Adds to `accesses`. */
    uint32_t (*walk)(struct layout *, void *root, uint32_t pid, uint64_t page);
};

extern const struct layout_ops layout_linear, layout_multilevel, layout_hashed, layout_inverted;

#endif
