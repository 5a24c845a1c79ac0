# The Valgrind tool; see README.md here. It is a static program with no C library, at an address
# that Valgrind chooses, so it has a rule of its own that CFLAGS and LDFLAGS do not reach.

RECORDER_C = recorder/channel.c recorder/files.c recorder/instrument.c recorder/main.c \
	recorder/mappings.c
EXTRA_DIST += $(RECORDER_C) recorder/tool.h recorder/README.md

if HAVE_RECORDER
RECORDER = recorder/workset-$(VALGRIND_ARCH)-linux
RECORDER_CPPFLAGS = -std=gnu11 -I$(srcdir) -I$(srcdir)/daemon -isystem $(VALGRIND_INCLUDEDIR) \
	-DVGO_linux=1 -DVGA_$(VALGRIND_ARCH)=1 -DVGP_$(VALGRIND_ARCH)_linux=1 \
	-DVGPV_$(VALGRIND_ARCH)_linux_vanilla=1
RECORDER_CFLAGS = -O2 -g -Wall -Wextra -fno-builtin -fno-stack-protector -fno-strict-aliasing \
	-fno-pie
RECORDER_LINK = -static -no-pie -nodefaultlibs -nostartfiles -u _start \
	-Wl,-Ttext-segment=$(VALGRIND_LOAD_ADDRESS) -Wl,--wrap=vgPlain_di_notify_mmap
RECORDER_LIBS = -L$(VALGRIND_LIBDIR)/valgrind -lcoregrind-$(VALGRIND_ARCH)-linux \
	-lvex-$(VALGRIND_ARCH)-linux -lgcc -lgcc-sup-$(VALGRIND_ARCH)-linux
RECORDER_PATHS = $(srcdir)/recorder/*.c

pkglibexec_SCRIPTS = $(RECORDER)
CLEANFILES += $(RECORDER)

$(RECORDER): $(RECORDER_C) recorder/tool.h daemon/trace/recorded/events.h \
		daemon/trace/recorded/packet.h
	$(AM_V_CCLD)$(MKDIR_P) recorder && $(CC) $(RECORDER_CPPFLAGS) $(RECORDER_CFLAGS) \
		$(RECORDER_LINK) -o $@ $(RECORDER_PATHS) $(RECORDER_LIBS)

lint-recorder:
	$(CC) -fsyntax-only $(RECORDER_CPPFLAGS) $(RECORDER_CFLAGS) -Wconversion -Werror \
		$(RECORDER_PATHS)
	clang-tidy --quiet --checks=-performance-no-int-to-ptr $(RECORDER_PATHS) -- $(RECORDER_CPPFLAGS)
else
lint-recorder:
endif
.PHONY: lint-recorder
