"""The manual's R examples run, and the example paper knits and passes its saved claims."""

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

    if not (root / "examples/paper-claims.toml").exists():
        sys.exit("The example paper has lost its claims file, and would check only itself.")
    folder.run("Rscript", "-e", 'rmarkdown::render("examples/paper.Rmd")', at=root, R_LIBS=library)
    print("The example paper knits, and its claims hold.")
