//! What each process must learn, and why.
