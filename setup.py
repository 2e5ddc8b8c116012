"""The manual goes into the package, so that F1 works offline. All else is in pyproject.toml."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["gearvision*"]), "gearvision.manual"], package_dir={"gearvision.manual": "docs"}
)
