"""Compares sqlstab, under the flags in docs/migrating.md, with feature-engine and toad.

python -m benchmarks.reconcile LOANS.csv.gz
"""

import json
import subprocess
import sys

import duckdb

import sqlstab
from benchmarks.speed import ROOT, peers_python

OPTIONS = {
    "feature-engine": {"binning": "interpolated", "empty": "share:0.0001", "missing": "drop"},
    "toad": {"binning": "interpolated", "closed": "left", "empty": "skip"},
}


def main() -> None:
    loans, folder = sys.argv[1], ROOT / "benchmarks/.work"
    folder.mkdir(exist_ok=True)
    command = [peers_python(folder), ROOT / "benchmarks/peer_numbers.py", loans]
    years = {"base_where": "year(issue_d) = 2009", "target_where": "year(issue_d) = 2011"}
    for tool, theirs in json.loads(subprocess.check_output(command)).items():
        rows = duckdb.read_csv(loans, sample_size=-1).df()
        if tool == "toad":
            rows = rows.fillna(dict.fromkeys(theirs, -1))
        options = {"columns": list(theirs), **years, **OPTIONS[tool]}
        own_cuts = sqlstab.compare(rows, **options)
        same_cuts = sqlstab.compare(
            rows, cuts={n: c or [1e300] for n, (_, c) in theirs.items()}, **options
        )
        for label, ours in (("our cuts", own_cuts), ("its cuts", same_cuts)):
            differing = [n for n, (psi, _) in theirs.items() if abs(ours[n].psi - psi) > 1e-12]
            print(f"{tool}, {label}: {len(theirs) - len(differing)} of {len(theirs)} columns agree")
            for name in differing:
                psi, cuts = theirs[name]
                print(f"  {name}: {psi:.6f} there, {ours[name].psi:.6f} here; its cuts: {cuts}")


if __name__ == "__main__":
    main()
