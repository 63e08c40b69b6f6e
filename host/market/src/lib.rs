//! Order books, managed interest and openings for tickgate.
