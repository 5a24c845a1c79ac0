workset_SOURCES += client/curve/curve_view.c client/curve/curve_view.h
