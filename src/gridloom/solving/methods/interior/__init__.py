"""An interior-point method whose linear algebra follows the time axis."""
