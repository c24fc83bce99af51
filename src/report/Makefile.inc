libpitwall_a_SOURCES += \
	src/report/html.c src/report/json.c src/report/report.c src/report/report.h \
	src/report/text.c

