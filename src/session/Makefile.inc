libpitwall_a_SOURCES += \
	src/session/events_csv.c src/session/events_csv.h src/session/folder.c \
	src/session/folder.h

