/* The profile's plain conditions: lamps, buttons and the like. */
#include "base/memory.h"
#include "guess/flags.h"

static const struct {
    const char *key;
    struct pattern patterns[4];
} switches[] = {
    {.key = "tsal.red",
     .patterns = {{.score = 10, .own = {W_RED}, .near = {W_TSAL}, .allows = {W_LAMP, W_ON}}}},
    {.key = "tsal.green",
     .patterns = {{.score = 10, .own = {W_GREEN}, .near = {W_TSAL}, .allows = {W_LAMP, W_ON}}}},
    {.key = "bspd.braking",
     .patterns = {{.score = 10,
                   .own = {W_BRAKE},
                   .near = {W_BSPD},
                   .allows = {W_HIGH, W_ON, W_EXCESS, W_LIMIT},
                   .never = {W_LAMP}}}},
    {.key = "bspd.powered",
     .patterns = {{.score = 10,
                   .own = {W_CURRENT},
                   .near = {W_BSPD},
                   .allows = {W_HIGH, W_ON, W_EXCESS, W_LIMIT}},
                  {.score = 10,
                   .own = {W_POWER},
                   .near = {W_BSPD},
                   .allows = {W_HIGH, W_ON, W_EXCESS, W_LIMIT}}}},
    {.key = "pedals.braking",
     .patterns = {{.score = 10, .own = {W_BRAKE, W_PRESSED}, .allows = {W_PEDAL}},
                  {.score = 8, .own = {W_BRAKE, W_ON}, .allows = {W_PEDAL}, .never = {W_BSPD}},
                  {.score = 5, .own = {W_BRAKE, W_LAMP}, .allows = {W_ON}}}},
    {.key = "drive.ready",
     .patterns = {{.score = 10,
                   .own = {W_READY, W_DRIVE},
                   .allows = {W_ON},
                   .never = {W_BUTTON, W_COMMAND}}}},
    {.key = "drive.button",
     .patterns =
         {{.score = 10, .own = {W_READY, W_BUTTON}, .allows = {W_PRESSED, W_DRIVE}},
          {.score = 6, .own = {W_START, W_BUTTON}, .allows = {W_PRESSED}, .never = {W_HV}}}},
    {.key = "drive.buzzer",
     .patterns = {{.score = 10, .own = {W_BUZZER}, .allows = {W_ON, W_READY, W_DRIVE}}}},
    {.key = "inverter.enabled",
     .patterns =
         {{.score = 10, .own = {W_INVERTER, W_ON, W_STATE}, .never = {W_BMS}},
          {.score = 7, .own = {W_INVERTER, W_ON}, .never = {W_BMS, W_DC, W_COMMAND}},
          {.score = 6, .own = {W_DRIVE, W_ON}, .near = {W_INVERTER}, .never = {W_COMMAND, W_BMS}}}},
    {.key = "cooling.running",
     .patterns = {{.score = 10, .own = {W_COOLANT, W_ON}, .allows = {W_FAN, W_DRIVE}},
                  {.score = 8, .own = {W_COOLANT, W_FAN}},
                  {.score = 7, .own = {W_FAN, W_ON}, .allows = {W_DRIVE}, .never = {W_BMS}}}},
    {.key = "charger.connected",
     .patterns = {{.score = 10, .own = {W_CONNECTED}, .near = {W_CHARGER}},
                  /* The input by which an Orion BMS knows its charger. */
                  {.score = 5, .own = {W_CHARGE, W_POWER}, .near = {W_BMS}}}},
};

void guess_switches(struct guesser *guesser)
{
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        struct choice found = flag_find(guesser, switches[i].patterns);
        if (found.score)
            sketch_bind(guesser, switches[i].key, flag_is(guesser, found.signal, true));
    }
}
