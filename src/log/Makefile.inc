libpitwall_a_SOURCES += \
	src/log/candump.c src/log/cells.c src/log/cells.h src/log/evidence.c src/log/evidence.h \
	src/log/fields.c src/log/fields.h src/log/format.c src/log/format.h src/log/frames_csv.c \
	src/log/frames_csv.h src/log/infer.c src/log/infer.h src/log/intake.c src/log/intake.h \
	src/log/layout.c src/log/layout.h src/log/pattern.c src/log/pattern.h \
	src/log/pattern_compile.c src/log/reader.c src/log/reader.h src/log/recognise.c \
	src/log/recognise.h src/log/remarks.c src/log/remarks.h src/log/sample.c src/log/sample.h \
	src/log/source.c src/log/source.h src/log/tokens.c src/log/tokens.h src/log/window.c \
	src/log/window.h
