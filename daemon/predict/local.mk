libengine_a_SOURCES += daemon/predict/findings.c daemon/predict/performer.c \
	daemon/predict/predict.c \
	daemon/predict/predict.h daemon/predict/script.h daemon/predict/translate.c \
	daemon/predict/translate.h daemon/predict/writer.c
