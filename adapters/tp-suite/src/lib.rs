//! Finds the purposes and test cases of a directory, and validates them.
