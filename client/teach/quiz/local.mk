workset_SOURCES += client/teach/quiz/ask.c client/teach/quiz/exercise.h client/teach/quiz/forms.h \
	client/teach/quiz/gift.c client/teach/quiz/latex.c client/teach/quiz/strings.c \
	client/teach/quiz/sums.c client/teach/quiz/text.c

TESTS += tests/system/test_quiz.py
EXTRA_DIST += tests/system/test_quiz.py
