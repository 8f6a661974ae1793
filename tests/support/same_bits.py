"""Compare two builds, bit for bit:  python tests/support/same_bits.py FILE

If the file is not there, this writes calls and their results to it. If it is, this repeats the
calls. They are stored because NumPy's own functions, which draw them, differ between machines.
"""

import pickle
import sys
from pathlib import Path

import mixtures

import lipreg


def result_of(function, arguments, options):
    try:
        fit = getattr(lipreg, function)(*arguments, **options)
    except lipreg.InfeasibleError:
        return None
    return fit.values.tobytes(), fit.loss


if __name__ == "__main__":
    file = Path(sys.argv[1])
    if file.exists():
        records = pickle.loads(file.read_bytes())
        different = [seed for seed, (call, bits) in enumerate(records) if result_of(*call) != bits]
        print(f"{len(different)} of {len(records)} results differ: {different}")
        sys.exit(bool(different))
    drawn = (mixtures.draw(seed, 20_000) for seed in range(1000))
    calls = [(mixture.function, mixture.arguments, mixture.options) for mixture in drawn]
    file.write_bytes(pickle.dumps([(call, result_of(*call)) for call in calls]))
