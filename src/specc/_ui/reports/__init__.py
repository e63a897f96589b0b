"""A run of `prove` as a file: JUnit XML for CI, and a page for a reviewer."""
