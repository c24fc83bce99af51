libpitwall_a_SOURCES += \
	src/command/book.c src/command/book.h src/command/gate.c src/command/gate.h \
	src/command/plan.c

UNIT_TESTS += tests/unit/test_gate
tests_unit_test_gate_SOURCES = tests/unit/test_gate.c tests/unit/gate_rig.h tests/unit/shipped_car.h
E2E_TESTS += tests/e2e/test_send.py
EXTRA_DIST += docs/commands.md
