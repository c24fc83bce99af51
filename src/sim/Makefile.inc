libpitwall_a_SOURCES += \
	src/sim/sim.h
libpitwall_a_SOURCES += contrib/node/pitwall_node.c contrib/node/pitwall_node.h
