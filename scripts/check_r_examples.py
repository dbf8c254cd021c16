"""The manual's R examples run, and the example papers knit and pass their saved claims."""

import re
import sys

from r_folder import r_folder

# Starting Python takes seconds, so all run in one session. Each must attach the package itself.
APART = 'setwd("{}"); {}; detach("package:symmeasure")'

with r_folder() as folder:
    root, library = folder.repository, folder.library("examples")
    folder.run("R", "CMD", "INSTALL", "--no-docs", root / "r_package", R_LIBS=library)
    steps = {}
    for page in [root / "README.md", *sorted(root.glob("docs/**/*.md"))]:
        text = page.read_text("utf-8")
        if blocks := re.findall(r"^```r\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            script = folder.path / f"{page.stem}.R"
            script.write_text("\n".join(blocks), "utf-8")
            steps[page.name] = root, f'source("{script}", new.env(), print.eval = TRUE)'

    shortened = "list2env(list(commandArgs = function(...) 5))"
    steps["gaussian-symmetry.R"] = root / "examples", f'source("gaussian-symmetry.R", {shortened})'
    for paper in ("examples/paper", "examples/model-paper"):
        if not (root / f"{paper}-claims.toml").exists():
            sys.exit(f"{paper}.Rmd has lost its claims file, and would check only itself.")
        steps[f"{paper}.Rmd"] = root, f'rmarkdown::render("{paper}.Rmd", envir = new.env())'

    lines = (f'message("{name}"); {APART.format(*step)}' for name, step in steps.items())
    (folder.path / "all.R").write_text("\n".join(lines), "utf-8")
    folder.run("Rscript", folder.path / "all.R", R_LIBS=library)
    print(f"These run, and the papers' claims hold: {', '.join(steps)}.")
