//! Runs live test cases: programs, TTCN-3 under Eclipse Titan, and SIPp scenarios.
