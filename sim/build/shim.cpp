// The C interface of the Verilated card. src/verilated.rs is its only caller.

#include <cstring>
#include <memory>
#include <string>

#include "Fast/Fast.h"
#include "Traced/Traced.h"
#include "pins.h"
#include "verilated_vcd_c.h"

namespace {

// Collects the waveform for Rust to write, which can report an error where Verilator would abort.
struct Waveform final : VerilatedVcdFile {
    std::string text;

    bool open(const std::string&) override { return true; }
    void close() override {}
    ssize_t write(const char* bytes, ssize_t length) override {
        text.append(bytes, length);
        return length;
    }
};

// Ports are little-endian words on both sides, so even the widest is copied as it lies.
template <class Model, class Edge>
void tick(Model& model, const char* inputs, char* outputs, Edge after_edge) {
#define DRIVE(port, offset, size)              \
    static_assert(sizeof model.port == size);  \
    std::memcpy(&model.port, inputs + offset, size);
    INPUTS(DRIVE)
    for (const int level : {0, 1}) {
        model.aclk = level;
        model.eval_step();
        after_edge();
    }
#define SAMPLE(port, offset, size)             \
    static_assert(sizeof model.port == size);  \
    std::memcpy(outputs + offset, &model.port, size);
    OUTPUTS(SAMPLE)
}

}  // namespace

struct Card {
    VerilatedContext context;
    std::unique_ptr<Fast> fast;
    std::unique_ptr<Traced> traced;
    Waveform waveform;
    std::unique_ptr<VerilatedVcdC> vcd;
    uint64_t picoseconds = 0;
};

extern "C" {

Card* tickgate_card_new(bool traced) {
    Card* card = new Card;
    card->context.threads(1);
    if (traced) {
        card->context.traceEverOn(true);
        card->traced = std::make_unique<Traced>(&card->context);
        card->vcd = std::make_unique<VerilatedVcdC>(&card->waveform);
        card->traced->trace(card->vcd.get(), 99);
        card->vcd->open("waveform");
    } else {
        card->fast = std::make_unique<Fast>(&card->context);
    }
    return card;
}

void tickgate_card_free(Card* card) {
    Verilated::threadContextp(&card->context);
    delete card;
}

void tickgate_card_tick(Card* card, const char* inputs, char* outputs) {
    if (card->fast) {
        tick(*card->fast, inputs, outputs, [] {});
    } else {
        tick(*card->traced, inputs, outputs,
             [card] { card->vcd->dump(card->picoseconds += HALF_PERIOD_PS); });
    }
}

// Moves up to `capacity` bytes of the waveform to `buffer`, and returns how many.
size_t tickgate_card_waveform(Card* card, char* buffer, size_t capacity) {
    if (card->vcd) card->vcd->flush();
    const size_t length = card->waveform.text.copy(buffer, capacity);
    card->waveform.text.erase(0, length);
    return length;
}
}
