"""Which tables of an analysis are compared: groups within one pair, and pairs within one group."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from .parts import AnalysedTable, Name

# With more tables than this in a family, each is compared with the first only.
MOST_FOR_ALL_PAIRS = 4


@dataclass(frozen=True, eq=False)
class Family:
    """Tables that are compared with each other. Holm's adjustment is over its `comparisons`.

    Each is the first less the second. Of two pairs of variables, the later one comes first.
    """

    members: list[Name]
    comparisons: list[tuple[Name, Name]]
    between: str
    within: str | None


def families_of(parts: Mapping[Name, AnalysedTable], reference: str | None) -> list[Family]:
    sets: dict[tuple[str, str | None], list[Name]] = {}
    for name, part in parts.items():
        place = ", ".join(filter(None, (part.within, part.pair_name))) or None
        sets.setdefault(("groups", place), []).append(name)
    for name, part in parts.items():
        sets.setdefault(("pairs", part.group), []).append(name)
    families = []
    for (between, within), names in sets.items():
        if len(names) < 2:
            continue
        if reference is not None and between == "groups":
            bases = [name for name in names if parts[name].arm == reference]
            comparisons = [(name, base) for base in bases for name in names if name != base]
        elif len(names) > MOST_FOR_ALL_PAIRS:
            comparisons = [(name, names[0]) for name in names[1:]]
        elif between == "pairs":
            comparisons = [(later, earlier) for earlier, later in combinations(names, 2)]
        else:
            comparisons = list(combinations(names, 2))
        families.append(Family(names, comparisons, between, within))
    return families
