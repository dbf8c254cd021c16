"""The manual's R examples run, and the example papers knit and pass their saved claims."""

import re
import sys

from r_folder import r_folder

with r_folder() as folder:
    root, library = folder.repository, folder.library("examples")
    folder.run("R", "CMD", "INSTALL", "--no-docs", root / "r_package", R_LIBS=library)
    for page in [root / "README.md", *sorted(root.glob("docs/**/*.md"))]:
        text = page.read_text("utf-8")
        if blocks := re.findall(r"^```r\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            (folder.path / "page.R").write_text("\n".join(blocks), "utf-8")
            folder.run("Rscript", folder.path / "page.R", at=root, R_LIBS=library)
            print(f"The R examples of {page.name} run.")

    folder.run("Rscript", "gaussian-symmetry.R", "5", at=root / "examples", R_LIBS=library)
    print("gaussian-symmetry.R runs.")

    for paper in ("examples/paper", "examples/model-paper"):
        if not (root / f"{paper}-claims.toml").exists():
            sys.exit(f"{paper}.Rmd has lost its claims file, and would check only itself.")
        folder.run("Rscript", "-e", f'rmarkdown::render("{paper}.Rmd")', at=root, R_LIBS=library)
        print(f"{paper}.Rmd knits, and its claims hold.")
