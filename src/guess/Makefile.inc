libpitwall_a_SOURCES += \
	src/guess/cells.c src/guess/cells.h src/guess/cells_forms.c src/guess/cells_globs.c \
	src/guess/cells_indexed.c src/guess/cells_named.c src/guess/codes.c src/guess/elements.c \
	src/guess/elements.h src/guess/evidence.c src/guess/evidence.h src/guess/faults.c \
	src/guess/flags.c src/guess/flags.h src/guess/guess.c src/guess/guess.h \
	src/guess/guesser.h src/guess/layout.c src/guess/loop.c src/guess/name.c src/guess/name.h \
	src/guess/pattern.c src/guess/readings.c src/guess/relays.c src/guess/report.c \
	src/guess/roles.c src/guess/roles.h src/guess/sketch.c src/guess/survey.c \
	src/guess/switches.c src/guess/timing.c src/guess/tractive.c src/guess/vendors.c \
	src/guess/vocabulary.c src/guess/words.c src/guess/words.h

UNIT_TESTS += tests/unit/test_guess_cells tests/unit/test_guess_roles
tests_unit_test_guess_cells_SOURCES = tests/unit/test_guess_cells.c tests/unit/guess_fixture.h
tests_unit_test_guess_roles_SOURCES = tests/unit/test_guess_roles.c tests/unit/guess_fixture.h
E2E_TESTS += tests/e2e/test_init.py
EXTRA_DIST += docs/init.md tests/fuzz/fuzz_guess.c tests/fuzz/seeds/guess
