libpitwall_a_SOURCES += \
	src/link/absent.c src/link/bitrates.h src/link/broker.c src/link/broker.h \
	src/link/broker_address.c src/link/broker_address.h src/link/broker_thread.h \
	src/link/candump_feed.c src/link/candump_feed.h src/link/cannelloni.c \
	src/link/cannelloni_packet.c src/link/cannelloni_packet.h src/link/endpoint.c \
	src/link/endpoint.h src/link/link.c src/link/link.h src/link/linux_id.h src/link/mqtt.c \
	src/link/notices.c src/link/notices.h src/link/pipe.c src/link/publisher.c \
	src/link/publisher.h src/link/serial_port.c src/link/serial_port.h src/link/simulated.c \
	src/link/slcan.c src/link/slcan_adapter.c src/link/slcan_adapter.h src/link/slcan_line.c \
	src/link/slcan_line.h src/link/slcan_setup.c src/link/slcan_setup.h src/link/transport.h
if HAVE_SOCKETCAN
libpitwall_a_SOURCES += \
	src/link/can_socket.c src/link/can_socket.h src/link/interface.c src/link/interface.h \
	src/link/socketcan.c src/link/socketcan_start.c src/link/socketcan_start.h
endif
if HAVE_MQTT
libpitwall_a_SOURCES += src/link/broker_thread.c
endif

UNIT_TESTS += tests/unit/test_link tests/unit/test_link_cannelloni tests/unit/test_link_sim \
	tests/unit/test_link_slcan
tests_unit_test_link_SOURCES = tests/unit/test_link.c tests/unit/link_rig.h
tests_unit_test_link_cannelloni_SOURCES = tests/unit/test_link_cannelloni.c tests/unit/link_rig.h
tests_unit_test_link_sim_SOURCES = tests/unit/test_link_sim.c tests/unit/link_rig.h
tests_unit_test_link_slcan_SOURCES = tests/unit/test_link_slcan.c tests/unit/link_rig.h
E2E_TESTS += tests/e2e/test_kernel.py tests/e2e/test_mqtt.py tests/e2e/test_slcan.py

EXTRA_DIST += tests/e2e/guest/imd.json tests/e2e/guest/run tests/e2e/guest/serial_adapter.py \
	tests/e2e/linking.py
EXTRA_DIST += tests/fuzz/fuzz_cannelloni.c tests/fuzz/fuzz_mqtt.c tests/fuzz/fuzz_slcan.c \
	tests/fuzz/seeds/cannelloni tests/fuzz/seeds/mqtt tests/fuzz/seeds/slcan
EXTRA_DIST += docs/links.md contrib/70-pitwall.rules contrib/pitwall-relay.service tests/tools/can-vm
