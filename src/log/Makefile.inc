libpitwall_a_SOURCES += \
	src/log/frames_csv.h src/log/reader.h
