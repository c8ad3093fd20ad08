"""`method: auto`: linear relaxations give the bound, and simulation gives the cost. See the model's page."""
