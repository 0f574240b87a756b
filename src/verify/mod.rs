//! The model checker. It shares no automata with synthesis.
