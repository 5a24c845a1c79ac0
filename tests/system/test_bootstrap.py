"""What bootstrap asks of each package manager, on a made-up host that has stand-ins for them."""

import shutil

import harness

# It notes its words. It installs a package by making a file, unless the list has one that it lacks.
MANAGER = """#!/bin/sh
[ "$1" = --prefix ] && echo /brew && exit
echo "$*" >>"$HOME/asked"
for word; do [ "$word" != "$UNKNOWN" ] || exit 1; done
for word; do case $word in -* | *=*) ;; *) : >"$HOME/has/$word" ;; esac; done
"""

# The host starts without libevent, libbsd and Valgrind.
PKG_CONFIG = """#!/bin/sh
case $2 in libevent_core) name=libevent ;; libbsd | valgrind) name=$2 ;; *) exit ;; esac
set -- "$HOME/has/$name"*
test -e "$1"
"""


class BootstrapTest(harness.Case):
    def bootstrap(self, managers, user=0, unknown="", status=0):
        """Runs it, and gives what it said and the lists of words that the managers were given."""
        for folder in "bin", "has", "build":
            shutil.rmtree(self.folder / folder, ignore_errors=True)
            (self.folder / folder).mkdir()
        for program in "cat", "dirname", "env", "mkdir", "sed":
            (self.folder / "bin" / program).symlink_to(harness.need(program))
        scripts = {**dict.fromkeys(["cc", "make", "autoconf", "automake"], "#!/bin/sh\n"),
                   **dict.fromkeys(managers, MANAGER), "id": f"#!/bin/sh\necho {user}\n",
                   "pkg-config": PKG_CONFIG, "../configure": '#!/bin/sh\nenv >"$HOME/configured"\n'}
        for name, text in scripts.items():
            self.write(f"bin/{name}", text).chmod(0o755)
        asked = self.write("asked", "")
        said = self.workset(shutil.copy(harness.SOURCE / "bootstrap", self.folder),
                            program="/bin/sh", status=status,
                            env={"PATH": str(self.folder / "bin"), "UNKNOWN": unknown}).stderr
        return said, asked.read_text().splitlines()

    def test_each_manager_gets_its_own_names(self):
        for manager, words in [("apt-get", "libbsd-dev libevent-dev .*valgrind$"),
                               ("dnf", "libbsd-devel libevent-devel valgrind valgrind-devel$"),
                               ("apk", "^add .*libbsd-dev libevent-dev valgrind-dev$"),
                               ("brew", "^install -q libbsd libevent$")]:
            with self.subTest(manager):
                self.assertRegex(self.bootstrap([manager])[1][-1], words)

    def test_without_root_homebrew_installs_and_configure_finds_it(self):
        self.assertEqual(self.bootstrap(["dnf", "brew"], user=501)[1],
                         ["install -q libbsd libevent"])
        self.assertIn("/brew/opt/ncurses/lib/pkgconfig", (self.folder / "configured").read_text())

    def test_without_root_or_homebrew_it_names_the_packages(self):
        said, asked = self.bootstrap(["dnf"], user=501, status=1)
        self.assertIn("  libevent (dnf: libevent-devel)\n", said)
        self.assertEqual(asked, [])

    def test_a_package_that_cannot_be_had_does_not_stop_the_others(self):
        said, _ = self.bootstrap(["apk"], unknown="valgrind-dev")
        self.assertRegex(said, r"Valgrind \(apk: valgrind-dev\)\n.*going on without")
        said, _ = self.bootstrap(["dnf"], unknown="libbsd-devel", status=1)
        self.assertRegex(said, r"(?s):\n  libbsd \(dnf: libbsd-devel\)\n.*EPEL")
        self.assertNotIn("  libevent", said)


if __name__ == "__main__":
    harness.main()
