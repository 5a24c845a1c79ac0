libengine_a_SOURCES += daemon/vm/io/backing.c daemon/vm/io/backing.h daemon/vm/io/disk.c \
	daemon/vm/io/disk.h daemon/vm/io/fetch.c daemon/vm/io/fetch.h
