"""Small mixes whose every figure can be worked out by hand."""

# Ten pages in four frames under FIFO: each reference faults, so each takes 9 ms + 1 ms.
# That is 100 faults a second, 10% of the CPU, 90% of the disk, and 2 s in all.
LOOP = """\
[system]
frames = 4
policy = fifo
load-control = none
access-time = 1ms
disk-time = 9ms
sample = 100ms
[process scan]
pages = 10
pattern = loop
references = 200
"""

# The same, until it is stopped.
ENDLESS = LOOP.replace("references = 200\n", "")


def renamed(name):
    return LOOP.replace("[process scan]", f"[process {name}]")


# Three loops of 100 pages in 250 frames. After 300 first reads every reference reads a page again,
# until at 3 s the third process has made its 1,000 references; the other two then fit.
SAVED = """[system]
frames = 250
policy = lru
access-time = 10us
disk-time = 1ms
load-control = none
duration = 10s
[process stayer]
count = 2
pages = 100
pattern = loop
[process leaver]
pages = 100
pattern = loop
references = 1000
"""
