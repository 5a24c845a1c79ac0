workset_SOURCES += client/replay/export.c client/replay/export.h client/replay/grid.c \
	client/replay/grid.h client/replay/latex.c client/replay/markdown.c client/replay/page.c \
	client/replay/print.c client/replay/print.h client/replay/svg.c

nodist_workset_SOURCES += replay_page_files.c
CLEANFILES += replay_page_files.c
EXTRA_DIST += $(REPLAY_PAGE_FILES) client/replay/page/jsconfig.json client/replay/page/types.d.ts

# The frame, the style sheet, and then the scripts in the order in which they run.
REPLAY_PAGE_FILES = client/replay/page/frame.html client/replay/page/style.css \
	client/replay/page/parts.js client/replay/page/memory.js client/replay/page/panel.js \
	client/replay/page/main.js

replay_page_files.c: $(REPLAY_PAGE_FILES) build-aux/embed client/replay/local.mk
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) build-aux/embed replay_page_files $(REPLAY_PAGE_FILES)) >$@.tmp
	$(AM_V_at)mv $@.tmp $@
