"""24/7 clean-energy contracts, after SWITCH 24/7 (Peninsula Clean Energy), later named MATCH."""
