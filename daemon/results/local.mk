libserver_a_SOURCES += daemon/results/estimate.c daemon/results/estimate.h \
	daemon/results/figures.c daemon/results/figures.h daemon/results/naming.c \
	daemon/results/naming.h daemon/results/ranking.c daemon/results/ranking.h \
	daemon/results/study.c daemon/results/study.h daemon/results/summary.c \
	daemon/results/summary.h

TESTS += tests/system/test_summaries.py
EXTRA_DIST += tests/system/test_summaries.py
