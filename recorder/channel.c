/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Sends references and events to the daemon.
 *
 * Order. Processes affect each other through system calls, and each process sends all that it holds
 * before it makes one. So what led up to a write to a pipe is in the socket before anything that
 * the pipe's reader does with the data. Processes that run side by side alternate by packets.
 *
 * Thinning. The instrumented code keeps a reference only if its page is not in `seen`, and puts it
 * there. After THINNING_WINDOW kept references `seen` is emptied. So a page in constant use shows
 * up again in every window, and looks recent to any policy whose memory is much larger than that.
 */
#include "recorder/tool.h"

/* Half of a packet is left for the superblock that starts just under the limit. */
enum { SEND_AT = PACKET_WORDS / 2 };

#define NO_PAGE (~(uint64_t)0)

struct channel channel;
static Int socket_fd = -1;
static uint64_t *window_start;

static void send_packet(struct packet_head *head, SizeT size)
{
    head->version = PACKET_VERSION;
    while (socket_fd >= 0) {
        SysRes sent =
            system_call(__NR_sendto, (UWord)socket_fd, (UWord)head, size, VKI_MSG_NOSIGNAL);
        if (!sr_isError(sent))
            return;
        /* The recording is over, and this process has outlived it. */
        if (sr_Err(sent) != VKI_EINTR)
            channel_close();
    }
}

static void start_window(void)
{
    window_start = channel.next;
    channel.limit = channel.next + (channel.thin_shift ? 2 * THINNING_WINDOW : SEND_AT);
}

static void forget_window(void)
{
    for (const uint64_t *word = window_start; channel.thin_shift && word < channel.next; word += 2)
        channel
            .seen[*word & 1][(*word >> ACCESS_ADDRESS_SHIFT >> channel.thin_shift) % SEEN_SLOTS] =
            NO_PAGE;
}

void channel_open(Int fd, UInt thin_shift)
{
    socket_fd = fd;
    channel.thin_shift = thin_shift;
    channel.next = channel.packet.words;
    VG_(memset)(channel.seen, 0xff, sizeof channel.seen);
    start_window();
}

void channel_close(void)
{
    if (socket_fd >= 0)
        VG_(close)(socket_fd);
    socket_fd = -1;
}

void channel_flush(void)
{
    struct references_packet *packet = &channel.packet;
    if (channel.next == packet->words)
        return;
    forget_window();
    packet->head = (struct packet_head){.kind = EVENT_REFERENCES, .pid = (UInt)VG_(getpid)()};
    send_packet(&packet->head, (SizeT)((HChar *)channel.next - (HChar *)packet));
    packet->references = packet->writes = 0;
    channel.next = packet->words;
    start_window();
}

void channel_make_room(void)
{
    if (channel.next + 2 * THINNING_WINDOW >= channel.packet.words + SEND_AT) {
        channel_flush();
        return;
    }
    forget_window();
    start_window();
}

void channel_report(struct report report)
{
    static struct event_packet packet;
    channel_flush();
    packet.head.kind = (uint16_t)report.kind;
    packet.head.pid = report.pid ? report.pid : (UInt)VG_(getpid)();
    packet.file = report.file;
    packet.address = report.address;
    packet.length = report.length;
    packet.offset = report.offset;
    packet.new_address = report.new_address;
    packet.new_length = report.new_length;
    packet.parent = report.parent;
    packet.flags = report.flags;
    packet.advice = report.advice;
    VG_(snprintf)(packet.name, sizeof packet.name, "%s", report.name ? report.name : "");
    send_packet(&packet.head, offsetof(struct event_packet, name) + VG_(strlen)(packet.name) + 1);
}
