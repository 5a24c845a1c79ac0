# In order. A released migration never changes: a change of format is a new file.
MIGRATIONS = $(srcdir)/schema/001-runs.sql
MIGRATIONS += $(srcdir)/schema/002-curves.sql
MIGRATIONS += $(srcdir)/schema/003-upkeep.sql
MIGRATIONS += $(srcdir)/schema/004-summaries.sql
MIGRATIONS += $(srcdir)/schema/005-predictions.sql

migrations.c: $(MIGRATIONS) $(srcdir)/build-aux/embed
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed migrations $(MIGRATIONS) >$@.tmp && mv $@.tmp $@

EXTRA_DIST += $(MIGRATIONS)
CLEANFILES += migrations.c
nodist_libserver_a_SOURCES += migrations.c
