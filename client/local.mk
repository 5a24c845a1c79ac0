bin_PROGRAMS += workset
workset_LDADD = libproto.a libbase.a $(JANSSON_LIBS) $(BSD_LIBS)
workset_SOURCES = client/arguments.c client/command.h client/commands.c client/commands.def \
	client/main.c

nodist_workset_SOURCES =

# A file for each command
workset_SOURCES += client/cmd-access-time.c
workset_SOURCES += client/cmd-compare.c
workset_SOURCES += client/cmd-curve.c
workset_SOURCES += client/cmd-inspect.c
workset_SOURCES += client/cmd-events.c
workset_SOURCES += client/cmd-help.c
workset_SOURCES += client/cmd-jobs.c
workset_SOURCES += client/cmd-kill.c
workset_SOURCES += client/cmd-merge.c
workset_SOURCES += client/cmd-metrics.c
workset_SOURCES += client/cmd-mixes.c
workset_SOURCES += client/cmd-pause.c
workset_SOURCES += client/cmd-policies.c
workset_SOURCES += client/cmd-predict.c
workset_SOURCES += client/cmd-ps.c
workset_SOURCES += client/cmd-quiz.c
workset_SOURCES += client/cmd-record.c
workset_SOURCES += client/cmd-replay.c
workset_SOURCES += client/cmd-report.c
workset_SOURCES += client/cmd-resume.c
workset_SOURCES += client/cmd-rm.c
workset_SOURCES += client/cmd-run.c
workset_SOURCES += client/cmd-runs.c
workset_SOURCES += client/cmd-set.c
workset_SOURCES += client/cmd-show.c
workset_SOURCES += client/cmd-shutdown.c
workset_SOURCES += client/cmd-spawn.c
workset_SOURCES += client/cmd-sql.c
workset_SOURCES += client/cmd-step.c
workset_SOURCES += client/cmd-stop.c
workset_SOURCES += client/cmd-studies.c
workset_SOURCES += client/cmd-study.c
workset_SOURCES += client/cmd-sweep.c
workset_SOURCES += client/cmd-table-size.c
workset_SOURCES += client/cmd-tables.c
workset_SOURCES += client/cmd-top.c
workset_SOURCES += client/cmd-translate.c
workset_SOURCES += client/cmd-vmstat.c
workset_SOURCES += client/cmd-wait.c

include client/call/local.mk
include client/output/local.mk
include client/help/local.mk
include client/run/local.mk
include client/trace/local.mk
include client/replay/local.mk
include client/curve/local.mk
include client/record/local.mk
include client/predict/local.mk
include client/study/local.mk
include client/teach/local.mk
include client/top/local.mk
include client/report/local.mk

completiondir = $(datadir)/bash-completion/completions
completion_DATA = client/completion/workset
nodist_man1_MANS = client/workset.1
CLEANFILES += client/workset.1
EXTRA_DIST += client/workset.1.in client/completion/workset docs/commands.md

client/workset.1: client/workset.1.in workset$(EXEEXT)
	$(AM_V_GEN)./workset help --reference man >$@.part && \
	sed -e 's/[@]VERSION@/$(VERSION)/' -e '/REFERENCE$$/r $@.part' \
		$(srcdir)/client/workset.1.in >$@ && rm $@.part

# Run this after changing a descriptor; test_help.py fails while the page is stale.
.PHONY: update-commands
update-commands: workset$(EXEEXT)
	sed '/^<!--/q' $(srcdir)/docs/commands.md >commands.part
	./workset help --reference markdown >>commands.part
	mv commands.part $(srcdir)/docs/commands.md

EXTRA_DIST += tests/system/harness.py tests/system/samples.py $(CLIENT_TESTS)
TESTS += $(CLIENT_TESTS)
CLIENT_TESTS = tests/system/test_client.py tests/system/test_help.py tests/system/test_run.py \
	tests/system/test_steering.py tests/system/test_vmstat.py
