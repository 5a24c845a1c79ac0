workset_SOURCES += client/replay/grid.c client/replay/grid.h
