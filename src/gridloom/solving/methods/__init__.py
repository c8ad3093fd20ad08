"""The ways to solve a program, and the choice among them."""
