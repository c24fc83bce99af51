/* Expressions. Whatever compiles must also run. Run it from the top of the source tree. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "car/car.h"
#include "fuzz.h"

/* With every other message heard, so that operands are both known and unknown. */
static const struct car *half_heard_car(void)
{
    static struct car *car;
    if (car)
        return car;
    struct error error;
    const struct profile *profile = profile_load("tests/car/every-key.json", &error);
    if (!profile)
        abort();
    car = car_create(profile, DEPTH_CONSOLE);
    for (uint32_t message = 0; message < profile->dbc->message_count; message += 2) {
        struct frame frame;
        dbc_start_frame(profile->dbc, message, &frame);
        memset(frame.data, 0xA5, frame.length);
        car_feed(car, &frame);
    }
    return car;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct car *car = half_heard_car();
    struct expression_scope scope = profile_scope(car->profile);
    struct expression expression;
    struct error error;
    char *text = allocate(size + 1, 1);
    memcpy(text, data, size);
    if (expression_compile(&expression, text, &scope, &error) &&
        isinf(expression_evaluate(&expression, &car->store, 0, NULL)))
        abort();
    expression_free(&expression);
    free(text);
    return 0;
}
