//! What a receiver may assume, and the codes that deliver it.
