libpitwall_a_SOURCES += \
	src/command/book.c src/command/book.h src/command/gate.c src/command/gate.h \
	src/command/plan.c

