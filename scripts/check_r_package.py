"""The R package's help pages are current, R CMD check passes, and its tarball installs."""

import re
import sys

from check_r_installs import check_install
from r_folder import r_folder

with r_folder() as folder:
    folder.run("Rscript", "-e", 'roxygen2::roxygenise("repository/r_package")')
    generated = "r_package/man", "r_package/NAMESPACE"
    if changes := folder.run("git", "status", "--short", *generated, at=folder.repository):
        sys.exit(f'{changes}Out of date. Run roxygen2::roxygenise("r_package").')
    folder.run("R", "CMD", "build", "repository/r_package")
    (tarball,) = folder.path.glob("symmeasure_*.tar.gz")
    # Building the tarball has run the vignette.
    log = folder.run("R", "CMD", "check", "--no-manual", "--no-vignettes", tarball)
    print(log if "Status: OK" not in log else "R CMD check: Status: OK")
    if re.search(r"^Status: .*(WARNING|ERROR)", log, re.MULTILINE):
        sys.exit("R CMD check found a fault.")
    tests = folder.path / "symmeasure.Rcheck/tests/testthat.Rout"
    print(tests.read_text().split("test_check")[1])
    check_install(folder, "a tarball", f'install.packages("{tarball}", repos = NULL)')
