"""Makes the conformance files that format-spec/conformance.md describes."""
