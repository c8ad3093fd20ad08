"""The components' checks, in array code that shares nothing with their equations."""
