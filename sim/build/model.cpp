// Makes a `Card` of one Verilated model. The build defines the macros that are used here.

#include <cstring>
#include <string>

#if TRACED
#include "verilated_vcd_c.h"
#endif

namespace {

#if TRACED
// Collects the waveform for Rust to write, which can report an error where Verilator would abort.
struct Text final : VerilatedVcdFile {
    std::string text;

    bool open(const std::string&) override { return true; }
    void close() override {}
    ssize_t write(const char* bytes, ssize_t length) override {
        text.append(bytes, length);
        return length;
    }
};

struct Recorder {
    Text file;
    VerilatedVcdC vcd{&file};
    uint64_t picoseconds = 0;

    explicit Recorder(MODEL& model) {
        model.contextp()->traceEverOn(true);
        model.trace(&vcd, 99);
        vcd.open("waveform");
    }
    void record() { vcd.dump(picoseconds += HALF_PERIOD_PS); }
    size_t take(char* buffer, size_t capacity) {
        vcd.flush();
        const size_t length = file.text.copy(buffer, capacity);
        file.text.erase(0, length);
        return length;
    }
};
#else
struct Recorder {
    explicit Recorder(MODEL&) {}
    void record() {}
    size_t take(char*, size_t) { return 0; }
};
#endif

// Ports are little-endian words on both sides, so even the widest is copied as it lies.
#define COPY(port, size, to, from)            \
    static_assert(sizeof model.port == size); \
    std::memcpy(to, from, size);
#define DRIVE(port, offset, size) COPY(port, size, &model.port, pins + offset)
#define SAMPLE(port, offset, size) COPY(port, size, pins + offset, &model.port)

struct ModelCard final : Card {
    MODEL model{&context};
    Recorder recorder{model};

    // The first evaluation sees no edge.
    ModelCard() {
        model.aclk = 0;
        model.eval_step();
    }

    void tick(char* pins) override {
        INPUTS(DRIVE)
#if TRACED
        for (const int level : {0, 1}) {
            model.aclk = level;
            model.eval_step();
            recorder.record();
        }
#else
        // The build has made either edge a cycle.
        model.aclk = !model.aclk;
        model.eval_step();
#endif
        OUTPUTS(SAMPLE)
    }

    size_t waveform(char* buffer, size_t capacity) override {
        return recorder.take(buffer, capacity);
    }
};

}  // namespace

extern "C" Card* NEW_CARD() { return new ModelCard; }
