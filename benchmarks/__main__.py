"""Run the benchmarks, and write docs/benchmarks.md."""

import os
import platform
from pathlib import Path

from validation.pages import markdown_table, versions, write_page

from . import designs, memory, models, reading, speed

rows = []
for group in (
    *(speed.batch, speed.bootstrap, speed.inversion, speed.sparse_tables),
    *(speed.analyses, speed.tabulating, speed.growth),
    *(models.against_glm, models.against_slsqp, models.refits, models.orbits),
    *(models.against_gnm, models.own_function, models.growth),
    *(reading.text_files, reading.many_categories, reading.sheets),
    *(designs.subjects, designs.parameters, designs.coverage_studies, designs.planning),
    *(speed.from_r, memory.peaks),
):
    for figure in group():
        rounded = float(f"{figure.value:.3g}")
        rows.append([figure.task, f"{rounded:,g} {figure.unit}", figure.target])
        print(*rows[-1], sep=" | ", flush=True)

write_page(
    Path(__file__).with_name("page.template.md"),
    "benchmarks.md",
    figures=markdown_table(["Task", "Measured", "Target"], rows),
    machine=f"{os.cpu_count()} {platform.machine()} cores",
    versions=versions(),
)
