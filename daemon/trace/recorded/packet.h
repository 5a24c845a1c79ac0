/*
 * What the Valgrind tool in recorder/ sends to the daemon. Every recorded process writes to one
 * SOCK_SEQPACKET socket, so packets stay whole, and the socket's order is the recording's order.
 * Both ends run on one host: this is no file format, and may change with PACKET_VERSION.
 */
#ifndef TRACE_RECORDED_PACKET_H
#define TRACE_RECORDED_PACKET_H

#include "trace/recorded/events.h"

enum {
    PACKET_VERSION = 1,
    PACKET_WORDS = 8192,
    PACKET_NAME_BYTES = 4096,
    THINNING_WINDOW = 64, /* references kept before the tool forgets which pages it has seen */
};

/*
 * An access is one word:   63            16 15      1    0
 *                         |     address    |  size   | write |
 */
enum { ACCESS_ADDRESS_SHIFT = 16, ACCESS_LARGEST = 0x7fff };

struct packet_head {
    uint16_t version;
    uint16_t kind; /* an enum trace_event_kind */
    uint32_t pid;
};

struct references_packet {
    struct packet_head head;
    uint64_t references, writes; /* if thinned: all since the last packet, kept or not */
    /* The accesses. If thinned, each is followed by its place among `references`. */
    uint64_t words[PACKET_WORDS];
};

struct file_identity {
    uint64_t device, inode; /* both 0 for no file */
};

/* As struct trace_event, with the host's names for processes and files. */
struct event_packet {
    struct packet_head head;
    struct file_identity file;
    uint64_t address, length, offset, new_address, new_length;
    uint32_t parent, flags, advice;
    char name[PACKET_NAME_BYTES]; /* the packet ends with the name's NUL */
};

#endif
