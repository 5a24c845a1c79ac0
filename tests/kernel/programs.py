"""The real programs on which `predict` is compared with a kernel, and their inputs.

Each is sized to take seconds under emulation, even when it pages hard.
"""

import dataclasses
import gzip
import json
import os
import random
import shlex
import shutil
import sqlite3
import subprocess
import typing
from pathlib import Path

# The guest's CPU lacks these. With them, the host's C library would take other ways through memory.
NEWER = "SSSE3 SSE4_1 SSE4_2 AVX AVX2 ERMS FSRM AVX_Fast_Unaligned_Load".split()
ENVIRONMENT = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=" + ",".join("-" + name for name in NEWER),
               "LD_PRELOAD": "",  # Valgrind leaves it so
               "PATH": "/usr/bin", "LC_ALL": "C", "HOME": "/nowhere", "TMPDIR": ".",
               "PERL_HASH_SEED": "0", "PYTHONHASHSEED": "0", "GIT_CONFIG_NOSYSTEM": "1"}
PATH_LENGTH = 120
CC1 = "/usr/lib/gcc/x86_64-linux-gnu/12/cc1"
LIBC = "/usr/lib/x86_64-linux-gnu/libc.a"
PYTHON_LIBRARY = "/usr/lib/python3.11"  # all of it: its folders are listed at the start
TCL_LIBRARY = "/usr/share/tcltk/tcl8.6"


@dataclasses.dataclass
class Program:
    name: str
    line: str  # it may write only files named scratch*
    write_inputs: typing.Callable  # given a folder and a random stream
    needs: tuple = ()  # other programs, and folders
    # Its footprint is then all that it is charged with no limit, not the least that it survives.
    maps_its_data: bool = False
    held_back: bool = False  # first measured after the model's last change

    @property
    def command(self):
        """With the program's path, since the guest's shell has its own sort and diff."""
        name, *arguments = shlex.split(self.line)
        return [os.path.join(ENVIRONMENT["PATH"], name), *arguments]

    def files(self):
        """What it needs from the host."""
        return [os.path.join(ENVIRONMENT["PATH"], name) for name in (self.command[0], *self.needs)]

    def lacking(self):
        return [path for path in self.files() if not os.path.exists(path)]

    def folder(self, parent):
        """Where it runs: a folder of its own, with a path as long on the host as in the guest.

        Some programs keep that path, or the names in it, on their heap, and all that follows moves.
        """
        return Path(f"{parent}/{self.name}".ljust(PATH_LENGTH, "_"))

    def prepare(self, parent):
        self.folder(parent).mkdir(parents=True, exist_ok=True)
        self.write_inputs(self.folder(parent), random.Random(self.name))


def word(draw, longest=9):
    return "".join(draw.choices("etaoinshrdlucmfwyp", k=draw.randint(3, longest)))


def prose(draw, count, vocabulary):
    """Words, of which a few are common and most are rare."""
    words = [word(draw) for _ in range(vocabulary)]
    return [words[int(vocabulary * draw.random() ** 3)] for _ in range(count)]


def write_lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines))


def orders(folder, draw):
    write_lines(folder / "orders.txt",
                (f"{word(draw)} {draw.randrange(10 ** 6)} {word(draw) * 60}" for _ in range(20000)))


def essay(folder, draw):
    write_lines(folder / "essay.txt", prose(draw, 4000, 3000))


def counting(upto):
    return f"WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < {upto})"


def script(name, text):
    return lambda folder, _: (folder / name).write_text(text)


# Squaring a scattered fraction favours the low keys.
SKEWED_KEY = "1 + (i * 7919 % 10007) * (i * 7919 % 10007) / 10007"

INDEX_SQL = f"""
PRAGMA cache_size = -12000;
CREATE TABLE mail (id INTEGER PRIMARY KEY, sender, body);
{counting(5000)} INSERT INTO mail SELECT i, i * 104729 % 5003, zeroblob(1300) FROM n;
CREATE INDEX by_sender ON mail (sender);
SELECT sum(length(body)) FROM mail WHERE sender < 3000;
"""


def library(folder, draw):
    (folder / "library.db").unlink(missing_ok=True)
    database = sqlite3.connect(folder / "library.db")
    database.execute("CREATE TABLE book (id INTEGER PRIMARY KEY, body)")
    database.executemany("INSERT INTO book VALUES (?, ?)",
                         ((i, word(draw, 3) * 400) for i in range(1, 10008)))
    database.commit()
    database.close()
    (folder / "library.sql").write_text(f"""
PRAGMA mmap_size = 100000000;
{counting(1500)} SELECT sum(length(body)) FROM n JOIN book ON id = {SKEWED_KEY};
""")


CACHE_PL = """
srand 1;
my (%cache, $letters);
$cache{"page$_"} = chr(97 + $_ % 26) x 16000 for 0 .. 13999;
$letters += ord substr $cache{"page" . int 14000 * rand() ** 3}, 4000, 1 for 1 .. 9000;
print "$letters\\n";
"""

WORKERS_PY = """
import posix
rows = [bytearray(1500) + bytes([i % 251]) for i in range(7000)]
for worker in range(3):
    if posix.fork() == 0:
        for i in range(2500):
            row = rows[(i * i * 31 + worker * 2000) % (3000 + worker * 2000)]
            row[700] = row[-1]
        posix._exit(0)
    posix.wait()
print(sum(row[-1] for row in rows))
"""


def access_log(folder, draw):
    lines = (f"{page} /{page * 80}\n" for page in prose(draw, 11000, 4000))
    (folder / "access.gz").write_bytes(gzip.compress("".join(lines).encode(), 1, mtime=0))


def ledger(folder, draw):
    write_lines(folder / "ledger.txt",
                (f"{name} {word(draw) * 120}" for name in prose(draw, 7000, 6000)))


def drafts(folder, draw):
    lines = [f"{i} {word(draw) * 25}" for i in range(30000)]
    write_lines(folder / "draft1.txt", lines)
    for _ in range(300):
        lines[draw.randrange(len(lines))] = word(draw)
    write_lines(folder / "draft2.txt", lines)


def c_source(folder, draw):
    write_lines(folder / "unit.c", (
        f"int f{i}(int *v, int n) {{ int s = {draw.randrange(99)}; for (int i = 0; i < n; i++) "
        f"s += v[i] * {draw.randrange(99)} + f{draw.randint(0, i)}(v, i); return s; }}"
        for i in range(60)))


def history(folder, draw):
    """A packed repository, in which each commit changes a few lines of one file."""
    files = [[word(draw) * 12 for _ in range(500)] for _ in range(30)]
    stream = ""
    for time in range(150):
        name = draw.randrange(len(files))
        for _ in range(5):
            files[name][draw.randrange(500)] = word(draw) * 12
        text = "\n".join(files[name])
        stream += (f"commit refs/heads/main\ncommitter A <a@a> {time} +0000\ndata 0\n"
                   f"M 644 inline {name}.txt\ndata {len(text)}\n{text}\n")
    shutil.rmtree(folder / "history.git", ignore_errors=True)
    for words in "init -q --bare -b main", "fast-import --quiet", "repack -q -a -d -f --threads=1":
        subprocess.run(["git", "--git-dir=history.git", *words.split()], cwd=folder, check=True,
                       env=ENVIRONMENT, input=stream, text=True)


def journal(folder, draw):
    write_lines(folder / "journal.txt", (f"{name} {name * 30}" for name in prose(draw, 1600, 900)))


def playlist(folder, draw):
    write_lines(folder / "playlist.txt", (word(draw) * 90 for _ in range(11000)))


def assembly(folder, draw):
    names = [f"{word(draw)}{i}" for i in range(5000)]
    write_lines(folder / "unit.s", (
        f".globl {name}\n{name}: cmp ${draw.randrange(999)}, %eax\njne {draw.choice(names)}\nret"
        for name in names))


INDEX_PY = """
index = {}
for number, line in enumerate(open("letters.txt")):
    for word in line.split():
        index.setdefault(word, []).append(number)
with open("scratch.txt", "w") as out:
    for word in sorted(index):
        print(word, *index[word], file=out)
"""


def letters(folder, draw):
    (folder / "index.py").write_text(INDEX_PY)
    words = prose(draw, 12000, 9000)
    write_lines(folder / "letters.txt",
                (" ".join(word * 30 for word in words[at:at + 8]) for at in range(0, 12000, 8)))


def sources(folder, draw):
    (folder / "sources").mkdir(exist_ok=True)
    for i in range(300):
        write_lines(folder / "sources" / f"{i}.txt",
                    (word(draw) * 60 for _ in range(draw.randint(5, 60))))


def sermon(folder, draw):
    write_lines(folder / "sermon.txt", prose(draw, 25000, 5000))


def tasks(folder, draw):
    names = [word(draw) * 25 + str(i) for i in range(9000)]
    write_lines(folder / "tasks.txt",
                (f"{names[draw.randrange(i)]} {names[i]}" for i in range(1, len(names))))


def reviews(folder, draw):
    (folder / "reviews.json").write_text(json.dumps(
        [{"shop": shop, "stars": draw.randint(1, 5), "text": word(draw) * 10}
         for shop in prose(draw, 4000, 300)]))


def watch_list(folder, draw):
    names = [word(draw) * 3 for _ in range(4000)]
    write_lines(folder / "watched.txt", names)
    write_lines(folder / "visits.txt", (f"{draw.choice(names)} {i:0900}" for i in range(1500)))


def makefile(folder, draw):
    names = [f"{word(draw) * 8}{i}" for i in range(2500)]
    write_lines(folder / "rules.mk", [f"all: {' '.join(names[-400:])}", *(
        f"{name}: {draw.choice(names[:i]) if i else ''}\n\techo {name * 8}"
        for i, name in enumerate(names))])


def amendment(folder, draw):
    write_lines(folder / "statute.txt", (f"{i} {word(draw) * 30}" for i in range(20000)))
    write_lines(folder / "amendment.diff", (
        f"{i}a{i + count}\n> {word(draw)}"
        for count, i in enumerate(sorted(draw.sample(range(1, 20000), 300)), 1)))


def verses(folder, draw):
    words = prose(draw, 24000, 3000)
    write_lines(folder / "verses.txt",
                (" ".join(word * 12 for word in words[at:at + 6]) for at in range(0, 24000, 6)))


def macros(folder, draw):
    names = [f"{word(draw)}_{i}" for i in range(5000)]
    write_lines(folder / "form.m4", [
        *(f"define(`{name}', `{draw.randrange(10 ** 9):0700}')" for name in names),
        *(f"len({names[int(5000 * draw.random() ** 2)]})" for _ in range(1500))])


def psalter(folder, draw):
    words = prose(draw, 12000, 2500)
    write_lines(folder / "psalter.txt",
                (" ".join(word * 30 for word in words[at:at + 6]) for at in range(0, 12000, 6)))


def catalogue(folder, draw):
    write_lines(folder / "catalogue.xml", ["<shop>", *(
        f'<item kind="{kind}"><price>{draw.randrange(999)}</price>{word(draw) * 20}</item>'
        for kind in prose(draw, 5000, 200)), "</shop>"])


def messages(folder, draw):
    write_lines(folder / "messages.po", (
        f'msgid "{word(draw) * 5} {i}"\nmsgstr "{word(draw) * 12}"\n' for i in range(4000)))


ROUTES_TCL = """
expr {srand(1)}
for {set i 0} {$i < 4000} {incr i} {lappend stops([expr {int(1500 * rand())}]) [format %0800d $i]}
foreach town [lsort [array names stops]] {puts [string length [join $stops($town)]]}
"""


def minutes(folder, draw):
    write_lines(folder / "minutes.txt", (f"{word(draw)} {word(draw) * 60}" for _ in range(9000)))


def roster(folder, draw):
    write_lines(folder / "roster.txt", (
        f"{name} {draw.randrange(999)} {word(draw) * 4}" for name in prose(draw, 5000, 900)))


TALLY_SH = """
declare -A basket
for ((i = 0; i < 1500; i++)); do printf -v 'basket[k$((i * 7919 % 1201))]' '%03000d' $i; done
for key in "${!basket[@]}"; do echo "${basket[$key]:2990}"; done
"""

RHYMES_PL = """
my %ending;
while (<>) { push @{ $ending{substr $_, -4} }, $_ x 8 for split }
print scalar @{ $ending{$_} }, " ", (sort @{ $ending{$_} })[0], "\\n" for sort keys %ending;
"""


def rhymes(folder, draw):
    (folder / "rhymes.pl").write_text(RHYMES_PL)
    write_lines(folder / "poem.txt", (word * 6 for word in prose(draw, 9000, 5000)))


SHOPS_PY = """
import json
rows = json.load(open("reviews.json"))
rows.sort(key=lambda row: row["shop"])
open("scratch.json", "w").write(json.dumps(rows))
"""


def shops(folder, draw):
    (folder / "shops.py").write_text(SHOPS_PY)
    reviews(folder, draw)


def packages(folder, draw):
    names = [f"{word(draw)}{i}" for i in range(3000)]
    write_lines(folder / "status", (
        f"Package: {name}\nStatus: install ok installed\nVersion: 1\nArchitecture: all\n"
        f"Maintainer: none\nDepends: {', '.join(draw.sample(names, 3))}\n"
        f"Description: {word(draw) * 60}\n" for name in names))


def three_drafts(folder, draw):
    lines = [f"{i} {word(draw) * 25}" for i in range(12000)]
    for name in "old", "mine", "yours":
        write_lines(folder / f"{name}.txt", (
            word(draw) if i % 40 == len(name) * 4 and name != "old" else line
            for i, line in enumerate(lines)))


PROGRAMS = [
    Program("sort", "sort --parallel=1 -S 40M orders.txt", orders),
    Program("xz", "xz -T1 -2 -c essay.txt", essay),
    Program("sqlite-mapped", "sqlite3 -readonly library.db '.read library.sql'", library,
            maps_its_data=True),
    Program("awk", "mawk '{ all[$1] = all[$1] $2 } END { for (k in all) print k, all[k] }' "
            "ledger.txt", ledger),
    Program("pipeline", "dash -c 'gzip -dc access.gz | sort --parallel=1 -S 40M | uniq -c | "
            "tail -n 3'", access_log, ("gzip", "sort", "uniq", "tail")),
    Program("python-forks", "python3 -S -B workers.py", script("workers.py", WORKERS_PY),
            (PYTHON_LIBRARY,)),
    Program("diff", "dash -c 'diff draft1.txt draft2.txt; [ $? = 1 ]'", drafts, ("diff",)),
    Program("perl", "perl cache.pl", script("cache.pl", CACHE_PL)),
    Program("cc1", f"{CC1} -quiet -fpreprocessed -O0 unit.c -o scratch.s", c_source),
    Program("sqlite-file", "sqlite3 scratch.db '.read index.sql'", script("index.sql", INDEX_SQL)),
    Program("ld", "ld -r -o scratch.o -u printf -u getaddrinfo -u regcomp libc.a",
            lambda folder, _: shutil.copy(LIBC, folder), (LIBC,)),
    Program("git", "git --git-dir=history.git log --stat", history),
    Program("zstd", "zstd -q -T2 -5 -c journal.txt", journal),
    Program("shuf", "shuf --random-source=playlist.txt playlist.txt", playlist),
    Program("as", "as -o scratch.o unit.s", assembly),
    Program("python-index", "python3 -S -B index.py", letters,
            (PYTHON_LIBRARY,)),
    Program("sort-merge", "dash -c 'sort --parallel=1 -S 3M -o scratch.txt sources/*'", sources,
            ("sort",)),
    Program("bzip2", "bzip2 -c sermon.txt", sermon),
    Program("tsort", "tsort tasks.txt", tasks),
    Program("jq", "jq 'group_by(.shop) | map(max_by(.stars).text)' reviews.json", reviews),
    # With no target it would load the host's linker plugins, which the guest lacks.
    Program("nm", "nm --target=elf64-x86-64 --dynamic --numeric-sort cc1",
            lambda folder, _: shutil.copy(CC1, folder), (CC1,)),
    Program("grep", "grep -F -f watched.txt visits.txt", watch_list),
    Program("make", "make -n -r -f rules.mk", makefile),
    Program("patch", "patch -s -o scratch.txt statute.txt amendment.diff", amendment),
    Program("sed", "sed -z 's/ta/TA/g; s/o/0/g' verses.txt", verses),
    Program("m4", "m4 form.m4", macros),
    Program("ptx", "ptx psalter.txt", psalter),
    Program("xmllint", "xmllint --xpath 'count(//item[price > 500])' catalogue.xml", catalogue),
    Program("msgfmt", "msgfmt -o scratch.mo messages.po", messages),
    Program("tclsh", "tclsh8.6 routes.tcl", script("routes.tcl", ROUTES_TCL), (TCL_LIBRARY,)),
    Program("vim", "vim.basic -u NONE -i NONE -n -es -c sort -c 'w scratch.txt' -c q! minutes.txt",
            minutes),
    Program("column", "column -t roster.txt", roster),
    Program("gold", "ld.gold -r -o scratch.o -u printf -u getaddrinfo -u regcomp libc.a",
            lambda folder, _: shutil.copy(LIBC, folder), (LIBC,)),
    Program("bash", "bash tally.sh", script("tally.sh", TALLY_SH), held_back=True),
    Program("objdump", "objdump --target=elf64-x86-64 -h libc.a",
            lambda folder, _: shutil.copy(LIBC, folder), (LIBC,), held_back=True),
    Program("perl-rhymes", "perl rhymes.pl poem.txt", rhymes, held_back=True),
    Program("python-json", "python3 -S -B shops.py", shops, (PYTHON_LIBRARY,), held_back=True),
    Program("dpkg-query", "dpkg-query --admindir=. -W", packages, held_back=True),
    Program("diff3", "diff3 -m mine.txt old.txt yours.txt", three_drafts, ("diff",),
            held_back=True),
]


def run(program, parent, before=()):
    """Runs it as the guest does, or under the command whose first words are `before`."""
    folder = program.folder(parent)
    for leftover in folder.glob("scratch*"):
        leftover.unlink()
    done = subprocess.run([*before, *program.command], cwd=folder, env=ENVIRONMENT, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE)
    if done.returncode:
        raise RuntimeError(f"{program.name} failed: {done.stderr}")


def record(program, parent, workset, trace, options=("--thin",)):
    """`workset` is the start of a command line."""
    run(program, parent, [*workset, "record", *options, "-o", trace, "--"])
