libengine_a_SOURCES += daemon/replay/curve/cpu_features.h daemon/replay/curve/curve.c \
	daemon/replay/curve/curve.h daemon/replay/curve/gaps.c daemon/replay/curve/gaps.h \
	daemon/replay/curve/lru_stack.c daemon/replay/curve/lru_stack.h \
	daemon/replay/curve/opt_stack.c daemon/replay/curve/opt_stack.h \
	daemon/replay/curve/selection.c daemon/replay/curve/selection.h \
	daemon/replay/curve/picture.c daemon/replay/curve/picture.h

TESTS += tests/system/test_curve.py
EXTRA_DIST += tests/system/test_curve.py
