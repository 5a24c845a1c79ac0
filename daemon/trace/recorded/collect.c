/*
 * See collect.h. Besides turning addresses into pages, this replaces the host's pids and inodes by
 * numbers from 0, which a reader can use as indexes, and which are the same from run to run.
 */
#include "trace/recorded/collect.h"

#include "base/array.h"
#include "trace/interning.h"
#include "trace/recorded/packet.h"
#include "trace/stream.h"
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { SMALLEST_PAGE = 16, ROOM = PACKET_WORDS + ACCESS_LARGEST / SMALLEST_PAGE + 2 };

/* Gives each key a number, which is 0 until it is set. */
struct number_map {
    struct interning keys;
    uint32_t *numbers;
    size_t capacity;
};

struct collector {
    struct collector_options options;
    struct stream_watch watch;
    struct recorder *recorder;
    struct recording_counts *counts;
    unsigned page_shift;
    struct number_map living; /* a pid gives 1 + the process that has it now */
    struct number_map files;
    uint32_t file_count;
    uint32_t process; /* of the last event written */
    union {
        struct packet_head head;
        struct references_packet references;
        struct event_packet event;
    } packet;
    uint64_t page[ROOM], skipped[PACKET_WORDS / 2];
    uint8_t write[ROOM];
};

/* The key's number, until the next call; NULL when memory runs out. */
static uint32_t *number_of(struct number_map *map, const void *key, size_t size)
{
    uint32_t index;
    if (!intern(&map->keys, key, size, &index) ||
        !ARRAY_RESERVE_ZEROED(map->numbers, map->capacity, (size_t)index + 1))
        return NULL;
    return &map->numbers[index];
}

static void number_map_free(struct number_map *map)
{
    interning_free(&map->keys);
    free(map->numbers);
}

struct collector *collector_create(const struct collector_options *options,
                                   struct recorder *recorder, struct recording_counts *counts,
                                   struct error *err)
{
    struct collector *collector = calloc(1, sizeof *collector);
    if (!collector) {
        error_set(err, ERROR_FAILED, "out of memory");
        return NULL;
    }
    collector->options = *options;
    collector->watch.cancel = options->cancel;
    collector->recorder = recorder;
    collector->counts = counts;
    collector->page_shift = (unsigned)__builtin_ctzll(options->page_size);
    collector->living = (struct number_map){.keys = {INTERNING_EMPTY}};
    collector->files = (struct number_map){.keys = {INTERNING_EMPTY}};
    return collector;
}

void collector_free(struct collector *collector)
{
    if (!collector)
        return;
    number_map_free(&collector->living);
    number_map_free(&collector->files);
    free(collector);
}

static bool malformed(struct error *err)
{
    return error_input(err, "the Valgrind tool sent something that this daemon cannot read: if "
                            "Workset has been upgraded, run `workset shutdown` and try again");
}

static bool write_event(struct collector *collector, const struct trace_event *event,
                        struct error *err)
{
    collector->process = event->process;
    return recorder_add_event(collector->recorder, event, err);
}

/* Writes the first `count` of the collector's pages. */
static bool write_pages(struct collector *collector, size_t count, struct error *err)
{
    const struct refs batch = {.count = count, .page = collector->page, .write = collector->write};
    collector->counts->kept += count;
    if (collector->options.thinned)
        return recorder_add_thinned(collector->recorder, &batch, collector->skipped, err);
    uint32_t writes = 0;
    for (size_t i = 0; i < count; i++)
        writes += batch.write[i];
    collector->counts->references += count;
    collector->counts->writes += writes;
    return recorder_add(collector->recorder, &batch, err);
}

static bool take_full(struct collector *collector, size_t count, struct error *err)
{
    const unsigned shift = ACCESS_ADDRESS_SHIFT + collector->page_shift;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = collector->packet.references.words[i];
        collector->page[i] = word >> shift;
        collector->write[i] = word & 1;
    }
    return write_pages(collector, count, err);
}

static bool take_split(struct collector *collector, size_t words, struct error *err)
{
    size_t count = 0;
    for (size_t i = 0; i < words; i++) {
        uint64_t word = collector->packet.references.words[i];
        uint64_t address = word >> ACCESS_ADDRESS_SHIFT;
        uint64_t size = max_u64(word >> 1 & ACCESS_LARGEST, 1);
        uint64_t last = (address + size - 1) >> collector->page_shift;
        for (uint64_t page = address >> collector->page_shift; page <= last; page++, count++) {
            collector->page[count] = page;
            collector->write[count] = word & 1;
        }
        if (count >= PACKET_WORDS) {
            if (!write_pages(collector, count, err))
                return false;
            count = 0;
        }
    }
    return write_pages(collector, count, err);
}

static bool take_thinned(struct collector *collector, size_t count, struct error *err)
{
    const struct references_packet *packet = &collector->packet.references;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = packet->words[2 * i];
        uint64_t after = packet->words[2 * i + 1] + 1;
        uint64_t next = i + 1 < count ? packet->words[2 * i + 3] : packet->references;
        collector->page[i] = word >> ACCESS_ADDRESS_SHIFT >> collector->page_shift;
        collector->write[i] = word & 1;
        /* A signal in mid-superblock loses that superblock's count, and places then step back. */
        collector->skipped[i] = next > after ? next - after : 0;
        collector->counts->references += 1 + collector->skipped[i];
    }
    collector->counts->writes += packet->writes;
    return write_pages(collector, count, err);
}

static bool take_references(struct collector *collector, uint32_t process, size_t size,
                            struct error *err)
{
    const size_t head = offsetof(struct references_packet, words);
    const struct trace_event turn = {.kind = EVENT_REFERENCES, .process = process};
    if (size < head)
        return malformed(err);
    if (process != collector->process && !write_event(collector, &turn, err))
        return false;
    size_t words = (size - head) / sizeof(uint64_t);
    if (collector->options.thinned)
        return take_thinned(collector, words / 2, err);
    return collector->options.split ? take_split(collector, words, err)
                                    : take_full(collector, words, err);
}

static bool take_event(struct collector *collector, uint32_t process, uint32_t parent, size_t size,
                       struct error *err)
{
    const struct event_packet *packet = &collector->packet.event;
    const size_t head = offsetof(struct event_packet, name);
    if (size <= head || size > sizeof *packet || packet->name[size - head - 1] != '\0' ||
        packet->advice >= ADVICE_KINDS)
        return malformed(err);
    uint32_t *file = number_of(&collector->files, &packet->file, sizeof packet->file);
    if (!file)
        return error_memory(err);
    enum trace_event_kind kind = packet->head.kind;
    /* Each process introduces a file for itself, and may remove one that none has used. */
    if (kind == EVENT_FILE ? *file > 0 : kind > EVENT_FILE && *file == 0)
        return true;
    if (kind == EVENT_FILE)
        *file = ++collector->file_count;
    const struct trace_event event = {.kind = kind,
                                      .process = process,
                                      .parent = parent,
                                      .file = *file,
                                      .flags = packet->flags,
                                      .advice = packet->advice,
                                      .address = packet->address,
                                      .length = packet->length,
                                      .offset = packet->offset,
                                      .new_address = packet->new_address,
                                      .new_length = packet->new_length,
                                      .name = packet->name};
    return write_event(collector, &event, err);
}

static bool take_packet(struct collector *collector, size_t size, struct error *err)
{
    const struct packet_head *head = &collector->packet.head;
    if (size < sizeof *head || head->version != PACKET_VERSION || head->kind == EVENT_END ||
        head->kind >= EVENT_KINDS)
        return malformed(err);
    uint32_t parent = 0;
    if (head->kind == EVENT_FORK) {
        const uint32_t *found =
            number_of(&collector->living, &collector->packet.event.parent, sizeof head->pid);
        if (!found)
            return error_memory(err);
        if (*found == 0)
            return true; /* its parent was killed as it forked */
        parent = *found - 1;
    }
    uint32_t *living = number_of(&collector->living, &head->pid, sizeof head->pid);
    if (!living)
        return error_memory(err);
    if (head->kind == EVENT_FORK || (head->kind == EVENT_EXEC && collector->counts->processes == 0))
        *living = ++collector->counts->processes;
    if (*living == 0)
        return true; /* a parent also tells of its child's exit */
    uint32_t process = *living - 1;
    if (head->kind == EVENT_EXIT)
        *living = 0;
    return head->kind == EVENT_REFERENCES ? take_references(collector, process, size, err)
                                          : take_event(collector, process, parent, size, err);
}

bool collector_step(struct collector *collector, bool *ended, struct error *err)
{
    struct collector_options *options = &collector->options;
    struct pollfd fds[] = {{.fd = options->until, .events = POLLIN},
                           {.fd = options->socket, .events = POLLIN}};
    if (!stream_may_go_on(&collector->watch, err))
        return false;
    if (poll(fds, COUNT_OF(fds), STREAM_CANCEL_CHECK_MS) <= 0)
        return true;
    if (fds[0].revents) {
        /* What has been sent can still be read. Children that were left behind stop sending. */
        shutdown(options->socket, SHUT_RD);
        options->until = -1;
    }
    ssize_t size =
        recv(options->socket, &collector->packet, sizeof collector->packet, MSG_DONTWAIT);
    *ended = size == 0;
    if (size < 0 && errno != EINTR && errno != EAGAIN)
        return error_failed(err, "cannot read the Valgrind tool's packets: %s", strerror(errno));
    return size <= 0 || take_packet(collector, (size_t)size, err);
}
