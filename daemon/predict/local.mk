libengine_a_SOURCES += daemon/predict/findings.c daemon/predict/performer.c \
	daemon/predict/predict.c \
	daemon/predict/predict.h daemon/predict/script.h daemon/predict/translate.c \
	daemon/predict/translate.h daemon/predict/writer.c

check_PROGRAMS += tests/unit/test_predict_script
TESTS += tests/unit/test_predict_script tests/system/test_predict.py
EXTRA_DIST += tests/system/test_predict.py tests/system/made_recording.py \
	tests/fixtures/kernel-patterns.csv
tests_unit_test_predict_script_SOURCES = tests/unit/test_predict_script.c $(FAILING_ALLOC)
tests_unit_test_predict_script_LDFLAGS = $(AM_LDFLAGS) $(FAILING_ALLOC_WRAP)
