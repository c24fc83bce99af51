libpitwall_a_SOURCES += \
	src/log/asc.c src/log/asc_print.c src/log/asc_print.h src/log/blf.c src/log/blf_object.c \
	src/log/blf_object.h src/log/candump.c src/log/cells.c src/log/cells.h src/log/csv.c \
	src/log/csv_header.c src/log/csv_header.h src/log/csv_row.c src/log/csv_row.h \
	src/log/evidence.c src/log/evidence.h src/log/fields.c src/log/fields.h src/log/format.c \
	src/log/format.h src/log/frames_csv.c src/log/frames_csv.h src/log/infer.c src/log/infer.h \
	src/log/intake.c src/log/intake.h src/log/layout.c src/log/layout.h src/log/pattern.c \
	src/log/pattern.h src/log/pattern_compile.c src/log/reader.c src/log/reader.h \
	src/log/recognise.c src/log/recognise.h src/log/remarks.c src/log/remarks.h \
	src/log/sample.c src/log/sample.h src/log/source.c src/log/source.h src/log/tokens.c \
	src/log/tokens.h src/log/trc.c src/log/window.c src/log/window.h src/log/writer.c \
	src/log/writer.h
