/* Scenario files. Whatever loads must also run. Run it from the top of the source tree. */
#include <math.h>

#include "base/memory.h"
#include "fuzz.h"
#include "sim/catalog.h"
#include "sim/scenario.h"

static const struct design *shipped_design(void)
{
    static struct design design;
    struct error error;
    setenv("PITWALL_DATA", ".", false);
    if (!design.element_count && !catalog_load_car("fs400", &design, NULL, &error))
        abort();
    return &design;
}

static void play(struct scenario *scenario, const struct design *design)
{
    static struct vehicle vehicle;
    vehicle_init(&vehicle, design, 1);
    for (; vehicle.now < LESSER(scenario->duration, SECOND); vehicle.now += STEP) {
        scenario_play(scenario, &vehicle);
        vehicle_step(&vehicle);
    }
    if (!isfinite(vehicle.link.volts + vehicle.pack.amps + vehicle.motor.speed))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct design design = *shipped_design();
    struct scenario scenario = {0};
    struct error error;
    size_t length;
    char *text = text_from_bytes((const char *)data, size, &length);
    cJSON *root = json_parse(text, "fuzz", &error);
    struct place place = {.file = "fuzz", .error = &error};
    if (root && scenario_parse(&scenario, &design, &place, root))
        play(&scenario, &design);
    scenario_free(&scenario);
    cJSON_Delete(root);
    free(text);
    return 0;
}
