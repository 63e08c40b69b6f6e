//! Away quotes for tickgate from ToM and OPRA feeds and their captures.
