libengine_a_SOURCES += daemon/trace/format/addr_rw.c daemon/trace/format/addresses.c \
	daemon/trace/format/champsim.c daemon/trace/format/din.c \
	daemon/trace/format/drmemtrace.c daemon/trace/format/lackey.c \
	daemon/trace/format/ls.c daemon/trace/format/oracle.c \
	daemon/trace/format/pages.c daemon/trace/format/perf.c \
	daemon/trace/format/pid_page.c daemon/trace/format/pin.c \
	daemon/trace/format/ramulator.c
