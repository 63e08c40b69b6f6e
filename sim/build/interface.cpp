// The C interface of a `Card`. src/verilated.rs is its only caller.

extern "C" {

void tickgate_card_free(Card* card) {
    Verilated::threadContextp(&card->context);
    delete card;
}

void tickgate_card_tick(Card* card, char* pins) {
    card->tick(pins);
}

size_t tickgate_card_waveform(Card* card, char* buffer, size_t capacity) {
    return card->waveform(buffer, capacity);
}
}
