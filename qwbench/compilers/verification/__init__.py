"""Checking a compiled circuit against its device and the exact walk, with no help from the compiler."""
