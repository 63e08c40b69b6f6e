// What every Verilated model of the card offers.

#include <cstddef>

#include "verilated.h"

struct Card {
    VerilatedContext context;

    Card() { context.threads(1); }
    virtual ~Card() = default;

    // Runs one clock cycle.
    virtual void tick(char* pins) = 0;

    // Moves up to `capacity` bytes of the waveform to `buffer`, and returns how many.
    virtual size_t waveform(char* buffer, size_t capacity) = 0;
};
