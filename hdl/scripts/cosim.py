"""Runs rings_test.py on Icarus, against the printed Verilog."""

import sys

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from tools import folder, verilog


def main() -> None:
    work = folder("cocotb")
    (work / "tickgate.v").write_text(verilog(1024, 20))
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
    results = runner.test("rings_test", "tickgate", seed=1, extra_env=quiet)
    tests, failures = get_results(results)
    if failures or not tests:
        sys.exit(f"{failures} of {tests} cocotb tests failed")


if __name__ == "__main__":
    main()
