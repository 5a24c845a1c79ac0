#include "client/call/interrupt.h"
#include "client/call/rpc.h"
#include "client/call/subject.h"
#include "client/top/keys.h"
#include "client/top/model.h"
#include "client/top/panels.h"
#include <poll.h>
#include <unistd.h>

enum { USUAL_DELAY_MS = 250, LEAST_DELAY_MS = 10, MOST_DELAY_MS = 3600000, NS_PER_MS = 1000000 };

static bool read_delay(const struct client *client, int *delay_ms, struct error *err)
{
    const char *text = option_text(client, "delay");
    uint64_t ns = (uint64_t)USUAL_DELAY_MS * NS_PER_MS;
    if (!option_parsed(client, "delay", parse_time, &ns, err))
        return false;
    if (ns / NS_PER_MS < LEAST_DELAY_MS || ns / NS_PER_MS > MOST_DELAY_MS)
        return error_input(err, "--delay: '%s' is not from 10ms to 1h", text);
    *delay_ms = (int)(ns / NS_PER_MS);
    return true;
}

static struct layout layout_for(const struct top *top)
{
    return layout_screen(top->process_total, story_rows(top));
}

/* What is fetched depends on the layout, and the layout on what was fetched. */
static bool update(struct top *top, struct layout *layout, struct error *err)
{
    for (int tries = 0; tries < 2; tries++) {
        *layout = layout_for(top);
        if (!model_refresh(top, layout, err))
            return false;
        struct layout next = layout_for(top);
        if (next.map.rows == layout->map.rows && next.log.rows == layout->log.rows)
            break;
    }
    draw_screen(top, layout);
    return true;
}

/* Gives a key, or ERR once it is time to look again. An ended run needs no more looks. */
static int await_key(struct top *top, int delay_ms)
{
    struct pollfd watched[] = {{STDIN_FILENO, POLLIN, 0}, {top->client->channel->fd, POLLIN, 0}};
    int key = getch();
    if (key != ERR)
        return key;
    poll(watched, COUNT_OF(watched), model_live(top) ? delay_ms : MOST_DELAY_MS);
    top->done = interrupt_take() || watched[0].revents & (POLLHUP | POLLERR | POLLNVAL);
    return getch();
}

static bool watch(struct top *top, int delay_ms, struct error *err)
{
    while (!top->done) {
        struct layout layout;
        if (!update(top, &layout, err))
            return false;
        int key = await_key(top, delay_ms);
        if (key != ERR)
            keys_press(top, (struct press){key, layout_process_rows(&layout)});
    }
    return true;
}

static bool run(struct client *client, struct error *err)
{
    int delay_ms = 0;
    if (!read_delay(client, &delay_ms, err))
        return false;
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return error_input(err, "top needs a terminal; 'workset vmstat' follows a run in plain "
                                "text, and 'workset ps' lists its processes");
    struct top top;
    bool ok = model_open(&top, client, err);
    interrupt_catch(true);
    if (ok && (ok = screen_open(err))) {
        ok = watch(&top, delay_ms, err);
        screen_close();
    }
    interrupt_catch(false);
    model_close(&top);
    return ok;
}

const struct command cmd_top = {
    .name = "top",
    .group = GROUP_INSPECT,
    .summary = "watch and steer a run on a live screen",
    .arguments = "[RUN]",
    .most = 1,
    .description =
        "Shows a map of memory by owner, CPU use and faults over time, the balance set and who "
        "waits, each working set against the pages in memory, and the swapper's last decisions. "
        "It takes the latest live run, or with none the latest run, which it shows as it ended.\n"
        "Space pauses, `s` steps through the next fault, `+` and `-` change the pace, `w` switches "
        "the swapper, `a` adds a process and `k` kills one. `?` lists every key, and `q` quits.",
    .options =
        (const struct option_spec[]){
            LIVE_RUN_OPTION,
            {.name = "delay",
             .letter = 'd',
             .value = "TIME",
             .help = "time between updates; default: `250ms`"},
            {0},
        },
    .example = "workset run thrash --pace 1 --detach\n"
               "workset top",
    .flags = COMMAND_NO_DATA | COMMAND_SHARED,
    .run = run,
};
