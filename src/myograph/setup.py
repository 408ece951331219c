from pathlib import Path

from setuptools import find_packages, setup

# launch/ and config/ are links to the workspace's root: colcon installs only what lies in a package.
shared_files = [*Path("launch").glob("*.py"), *Path("config").glob("*/*.*")]

setup(
    name="myograph",
    version="0.1.0",
    packages=find_packages(),
    package_data={"myograph": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/myograph"]),
        ("share/myograph", ["package.xml"]),
        *((f"share/myograph/{file.parent}", [str(file)]) for file in shared_files),
    ],
    entry_points={"console_scripts": ["myograph = myograph.cli:main"]},
)
