import re

from support import EXAMPLES

BASE = {"model": "expansion", "inputs": str(EXAMPLES / "years"), "horizon": {"years": "2021-2023"}}


def asked(output, resource):
    found = re.findall(rf"rule solve:.*?scenario=(\w+), key=.*?\b{resource}=(\d+)", output, re.DOTALL)
    return {scenario: int(amount) for scenario, amount in found}


def test_a_solve_asks_for_memory_and_time_by_its_size_and_method(workspace):
    workspace.write_study(
        one=BASE | {"horizon": {"years": 2021}},
        given=BASE | {"design": "one"},
        three=BASE,
        direct=BASE | {"solver": {"method": "direct"}},
        limited=BASE | {"solver": {"time_limit": 7200}},
    )
    workspace.run("--until", "admit")
    planned = workspace.run("--dry-run").output
    memory, minutes = asked(planned, "mem_mb"), asked(planned, "runtime")
    assert memory["one"] < memory["given"] < memory["three"] == memory["limited"] < memory["direct"]
    assert minutes["one"] < minutes["three"] < minutes["direct"] < 120 < minutes["limited"]
