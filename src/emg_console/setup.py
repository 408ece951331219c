from setuptools import find_packages, setup

setup(
    name="emg_console",
    version="0.1.0",
    packages=find_packages(),
    package_data={"emg_console": ["py.typed", "page/*", "page/*/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/emg_console"]),
        ("share/emg_console", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "emg_console = emg_console.parameters:CONSOLE.main",
        ]
    },
)
