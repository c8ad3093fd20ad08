from hypothesis import HealthCheck, settings

# The same examples on every run and machine, and no test that depends on the clock.
settings.register_profile(
    "gridloom", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("gridloom")
