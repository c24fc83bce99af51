libpitwall_a_SOURCES += \
	src/session/folder.c src/session/folder.h

