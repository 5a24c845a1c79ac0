workset_SOURCES += client/report/gather.h client/report/gather_curve.c \
	client/report/gather_events.c client/report/gather_run.c client/report/gather_series.c \
	client/report/page.c client/report/page.h client/report/thin.c client/report/thin.h \
	client/report/chartjs.c client/report/chartjs.h

nodist_workset_SOURCES += report_files.c
CLEANFILES += report_files.c
EXTRA_DIST += $(REPORT_FILES) client/report/page/jsconfig.json client/report/page/types.d.ts

# The frame, the style sheet, and then the scripts in the order in which they run.
REPORT_FILES = client/report/page/frame.html client/report/page/style.css \
	client/report/page/format.js client/report/page/parts.js client/report/page/overlays.js \
	client/report/page/legend.js client/report/page/charts.js client/report/page/picture.js \
	client/report/page/measures.js client/report/page/curve.js \
	client/report/page/run_charts.js client/report/page/run_tables.js client/report/page/run.js \
	client/report/page/study_charts.js client/report/page/study.js \
	client/report/page/prediction.js client/report/page/main.js

report_files.c: $(REPORT_FILES) build-aux/embed client/report/local.mk
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) build-aux/embed report_files $(REPORT_FILES)) >$@.tmp
	$(AM_V_at)mv $@.tmp $@

REPORT_TESTS = tests/system/test_report.py tests/system/test_report_file.py
EXTRA_DIST += tests/system/browser.py tests/system/report_case.py $(REPORT_TESTS)
TESTS += $(REPORT_TESTS)
