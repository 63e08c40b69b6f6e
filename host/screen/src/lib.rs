//! Screening of fill exports and the review reports of tickgate.
