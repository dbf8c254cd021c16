"""Each way to install the R package works, also where git writes a symbolic link as text."""

import sys

from r_folder import RFolder, r_folder

# The environment has the Python package too, so see that the R package used its own copy.
USE = """
result <- symmeasure::symmetry(occupationalStatus)
stopifnot(abs(result$estimate - mcnemar.test(occupationalStatus)$statistic / 2405) < 1e-12)
stopifnot(startsWith(reticulate::import("pysymmeasure")$`__file__`, .libPaths()[1]))
stopifnot(is.function(symmeasure::reference_implementation()$symmetry))
"""
NO_LINKS = {
    "GIT_CONFIG_COUNT": "1",
    "GIT_CONFIG_KEY_0": "core.symlinks",
    "GIT_CONFIG_VALUE_0": "false",
}


def check_install(folder: RFolder, source: str, install: str, **variables: str) -> None:
    library = folder.library(source.replace(" ", "-"))
    folder.run("Rscript", "-e", install, R_LIBS=library, **variables)
    (folder.path / "use.R").write_text(USE)
    folder.run("Rscript", "use.R", R_LIBS=library)
    print(f"The install from {source} works.")


def main(folder: RFolder) -> None:
    from_clone = 'install.packages("{}/r_package", repos = NULL, type = "source")'.format
    from_git = (
        f'remotes::install_git("{folder.repository.as_uri()}", subdir = "r_package", '
        'git = "external", dependencies = FALSE)'
    )
    check_install(folder, "a clone", from_clone("repository"))
    check_install(folder, "a git URL", from_git)

    folder.run("git", "clone", "repository", "flat", **NO_LINKS)
    if not (folder.path / "flat/r_package/inst/python/pysymmeasure").is_file():
        sys.exit("git made the symbolic link, so a clone without links cannot be tested.")
    check_install(folder, "a clone without links", from_clone("flat"))
    check_install(folder, "a git URL without links", from_git, **NO_LINKS)

    folder.run("R", "CMD", "build", "--no-build-vignettes", "flat/r_package")
    (tarball,) = folder.path.glob("symmeasure_*.tar.gz")
    said = folder.run("R", "CMD", "INSTALL", tarball, fails=True, R_LIBS=folder.library("none"))
    if "lacks its folder pysymmeasure" not in said:
        sys.exit(f"{said}\nA tarball with no Python in it must say so.")
    built = 'pkgbuild::build("flat/r_package", tempdir(), vignettes = FALSE)'
    check_install(folder, "pkgbuild without links", f"install.packages({built}, repos = NULL)")


if __name__ == "__main__":
    with r_folder() as made:
        main(made)
