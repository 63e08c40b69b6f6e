//! Rule 521 trade review for tickgate.
