//! Information classes, by symbolic partition refinement.
