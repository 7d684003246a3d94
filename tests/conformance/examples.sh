#!/bin/sh
# Runs the Python and Octave examples against the suite, and holds the manifest to its schema.
# From the repository's root: tests/conformance/examples.sh EDGEWAVE PYTHON
# PYTHON needs numpy, scipy and jsonschema, and octave-cli must be on the path.
set -eu
export EDGEWAVE="$1" PYTHON="$2" OPENBLAS_NUM_THREADS=1
WORK=$(mktemp -d)
export WORK
trap 'rm -rf "$WORK"' EXIT

"$EDGEWAVE" fixtures export "$WORK/suite"
"$EDGEWAVE" check --run '"$PYTHON" examples/python/solver.py {} {quantity}' --quantity s,tr,born --jobs 2

"$PYTHON" examples/python/load_fixture.py "$WORK/suite" mixed
"$EDGEWAVE" check --run 'cat "$WORK"/suite/cases/{id}.csv' --rung sanity --format junit -o "$WORK/report.xml"
"$PYTHON" - "$WORK" <<'END'
import json, pathlib, sys, xml.etree.ElementTree
import jsonschema
sys.path.insert(0, "examples/python")
from load_fixture import load_fixture

work = pathlib.Path(sys.argv[1])
manifest, schema = (json.loads((work / "suite" / name).read_bytes()) for name in ["manifest.json", "manifest.schema.json"])
jsonschema.validate(manifest, schema)
assert len(xml.etree.ElementTree.parse(work / "report.xml").findall(".//testcase")) == 5
_, _, [(energy, modes, born)] = load_fixture(work / "suite", "born-prefactor")
assert (energy, modes.tolist()) == (1.8, [[0, -1], [1, -1], [1, 1]]) and abs(born[2, 0] + 0.26773j) < 1e-5
_, _, [(_, _, s), _] = load_fixture(work / "suite", "mixed")
row = (work / "suite/cases/mixed.csv").read_text().splitlines()[2].split(",")
assert s[0, 1] == complex(float(row[5]), float(row[6]))
END

# Octave loads every matrix and writes it out again.
octave-cli --quiet --path examples/octave --eval "
  work = getenv('WORK');
  suite = fullfile(work, 'suite');
  cases = jsondecode(fileread(fullfile(suite, 'manifest.json'))).cases;
  for entry = cases(~strcmp({cases.quantity}, 'gradient')).'
    [~, problem, matrices] = load_fixture(suite, entry.id);
    assert(numel(problem.energies) == numel(matrices));
    write_table(fullfile(work, [entry.id '.csv']), matrices);
  end"
"$EDGEWAVE" check --run 'cat "$WORK"/{id}.csv' --quantity s,tr,born --tol 1e-15 | tail -1 | grep PASS
