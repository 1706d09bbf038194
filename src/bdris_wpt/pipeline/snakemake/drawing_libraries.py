"""The libraries that draw a figure, as the server that jobs are forked from imports them. Nothing else imports this."""

import sys

import matplotlib.backends.backend_pdf  # noqa: F401

# Seaborn takes SciPy's statistics and clustering if it finds them. No figure uses them, and they would take half of the
# server's time.
_UNUSED = {name: None for name in ("scipy.stats", "scipy.cluster") if name not in sys.modules}
sys.modules.update(_UNUSED)  # type: ignore[arg-type]
import seaborn  # noqa: E402, F401

for _name in _UNUSED:
    del sys.modules[_name]
