# In the order that `workset mixes` lists them. A mix's first comment line is its summary.
BUILTIN_MIXES = mixes/thrash.ini mixes/pig.ini mixes/uneven.ini mixes/jobs.ini mixes/pff.ini \
	mixes/window.ini mixes/matrix.ini mixes/sharing.ini mixes/fork.ini mixes/exec.ini \
	mixes/mapped.ini mixes/crashes.ini mixes/read-ahead.ini mixes/request.ini mixes/free-pool.ini \
	mixes/tlb.ini mixes/page-tables.ini mixes/emulation.ini mixes/pure.ini mixes/pressure.ini \
	mixes/linux.ini
