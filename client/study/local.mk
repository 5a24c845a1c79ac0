workset_SOURCES += client/study/slurm.c client/study/slurm.h client/study/slurm_script.c \
	client/study/study_call.c client/study/study_call.h client/study/study_chart.c \
	client/study/study_figure.c client/study/study_view.c client/study/study_view.h
