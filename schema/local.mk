# In order. A released migration never changes: a change of format is a new file.
MIGRATIONS = $(srcdir)/schema/001-runs.sql
MIGRATIONS += $(srcdir)/schema/002-curves.sql
MIGRATIONS += $(srcdir)/schema/003-upkeep.sql
MIGRATIONS += $(srcdir)/schema/004-summaries.sql
MIGRATIONS += $(srcdir)/schema/005-predictions.sql

schema/new.sql: $(MIGRATIONS) $(srcdir)/schema/fold.awk
	$(AM_V_GEN)$(MKDIR_P) schema && $(AWK) -f $(srcdir)/schema/fold.awk $(MIGRATIONS) >$@.tmp && \
		mv $@.tmp $@

migrations.c: $(MIGRATIONS) $(srcdir)/build-aux/embed
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed migrations $(MIGRATIONS) >$@.tmp && mv $@.tmp $@

new_schema.c: schema/new.sql $(srcdir)/build-aux/embed
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed new_schema schema/new.sql >$@.tmp && mv $@.tmp $@

EXTRA_DIST += $(MIGRATIONS) schema/fold.awk
CLEANFILES += migrations.c new_schema.c schema/new.sql
nodist_libserver_a_SOURCES += migrations.c new_schema.c
