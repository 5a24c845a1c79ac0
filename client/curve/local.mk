workset_SOURCES += client/curve/curve_view.c client/curve/curve_view.h \
	client/curve/curve_fields.c client/curve/curve_fields.h
