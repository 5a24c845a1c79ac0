workset_SOURCES += client/top/draw.c client/top/history.c client/top/history.h \
	client/top/keys.c client/top/keys.h client/top/layout.c client/top/layout.h \
	client/top/model.c client/top/model.h client/top/panel_frames.c \
	client/top/panel_log.c client/top/panel_map.c \
	client/top/panel_plots.c client/top/panel_processes.c client/top/panels.h client/top/screen.c \
	client/top/screen.h client/top/terminfo.c client/top/terminfo.h client/top/top.h

workset_LDADD += $(CURSES_LIBS)

TESTS += tests/system/test_top.py
EXTRA_DIST += tests/system/test_top.py
