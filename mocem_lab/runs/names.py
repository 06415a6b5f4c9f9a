"""Problems by name: "ZDT1 reflected D=100" has 100 variables, and "DTLZ2 K=5" five objectives."""

from functools import cache

from mocem import benchmarks


def parse(name: str) -> tuple[str, str, dict[str, int]]:
    """Return a name's family, its layout, and its sizes by their letters."""
    family, *words = name.split()
    sizes = {word[0]: int(word[2:]) for word in words if "=" in word}
    return family, next((word for word in words if "=" not in word), "plain"), sizes


@cache
def benchmark(name: str) -> benchmarks.Benchmark:
    """Return one of the paper's problems, or a ZDT problem with another layout or size."""
    family, layout, sizes = parse(name)
    return benchmarks.get(family, variables=sizes.get("D"), layout=layout)
