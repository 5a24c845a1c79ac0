workset_SOURCES += client/predict/predict_view.c client/predict/predict_view.h
