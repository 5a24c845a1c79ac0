workset_SOURCES += client/record/lackey.c client/record/lackey.h
