//! multinomial.
