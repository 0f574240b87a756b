//! Sweeps over parameters and folders, with their tables and plots.
