libpitwall_a_SOURCES += \
	src/dbc/dbc.h src/dbc/decode.h
