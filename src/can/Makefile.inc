libpitwall_a_SOURCES += \
	src/can/bus_name.c src/can/bus_name.h src/can/candump_line.h src/can/frame.h \
	src/can/time_mender.h
