libpitwall_a_SOURCES += \
	src/guess/guess.h

