//! Games on circuits, and their strategies as circuits.
