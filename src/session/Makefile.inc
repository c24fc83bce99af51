libpitwall_a_SOURCES += \
	src/session/appender.c src/session/appender.h src/session/archive.c src/session/archive.h \
	src/session/events_csv.c src/session/events_csv.h src/session/folder.c \
	src/session/folder.h src/session/live.c src/session/live.h src/session/live_clock.c \
	src/session/live_clock.h src/session/live_commands.c src/session/live_pump.c \
	src/session/live_state.h src/session/log_index.c src/session/log_index.h \
	src/session/player.c src/session/player.h src/session/recorder.c src/session/recorder.h \
	src/session/scene.h src/session/tape.c src/session/tape.h

EXTRA_DIST += docs/sessions.md
