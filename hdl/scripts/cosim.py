"""Runs the cocotb tests on Icarus, against the printed Verilog. Arguments choose among them."""

import sys

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from rings_host import SERIES, VENUES
from tools import folder, verilog

CORES = {"rings_test": "orders", "feed_test": "quotes"}
"""Each module of tests, and the core that it runs on."""


def simulate(module: str) -> None:
    work = folder(f"cocotb/{module}")
    (work / "tickgate.v").write_text(verilog(SERIES, VENUES, CORES[module]))
    runner = get_runner("icarus")
    runner.build(
        sources=[work / "tickgate.v"],
        hdl_toplevel="tickgate",
        build_dir=work,
        always=True,
        timescale=("1ns", "1ps"),
    )
    # cocotbext-axi uses calls that cocotb 2 has deprecated.
    quiet = {"PYTHONWARNINGS": "ignore::DeprecationWarning"}
    results = runner.test(module, "tickgate", seed=1, extra_env=quiet)
    tests, failures = get_results(results)
    if failures or not tests:
        sys.exit(f"{failures} of {tests} cocotb tests failed in {module}")


def main() -> None:
    for module in sys.argv[1:] or CORES:
        if module not in CORES:
            sys.exit(f"there is no {module}: choose among {', '.join(CORES)}")
        simulate(module)


if __name__ == "__main__":
    main()
