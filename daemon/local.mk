bin_PROGRAMS += worksetd
worksetd_SOURCES = daemon/main.c
worksetd_LDADD = $(SERVER_LINK)

dist_man_MANS += docs/worksetd.1
systemduserunit_DATA = worksetd.service
worksetd.service: $(srcdir)/daemon/worksetd.service.in Makefile
	$(AM_V_GEN)sed 's|[@]bindir[@]|$(bindir)|' $(srcdir)/daemon/worksetd.service.in >$@
CLEANFILES += worksetd.service
EXTRA_DIST += daemon/worksetd.service.in

include daemon/trace/local.mk
include daemon/trace/format/local.mk
include daemon/trace/recorded/local.mk
include daemon/policy/local.mk
include daemon/vm/local.mk
include daemon/vm/io/local.mk
include daemon/vm/mmu/local.mk
include daemon/swapper/local.mk
include daemon/workload/local.mk
include daemon/sched/local.mk
include daemon/replay/local.mk
include daemon/replay/curve/local.mk
include daemon/predict/local.mk
include daemon/host/local.mk
include daemon/plan/local.mk
include daemon/store/local.mk
include daemon/results/local.mk
include daemon/runner/local.mk
include daemon/net/local.mk
include daemon/rpc/local.mk
