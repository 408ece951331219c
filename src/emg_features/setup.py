from pathlib import Path

from setuptools import Extension, find_packages, setup

setup(
    name="emg_features",
    version="0.1.0",
    packages=find_packages(),
    package_data={"emg_features": ["py.typed", "*.pyi"]},
    ext_modules=[
        Extension(
            "emg_features._kernels",
            sorted(map(str, Path("kernels").glob("*.c"))),
            depends=sorted(map(str, Path("kernels").glob("*.h"))),
            extra_compile_args=Path("kernels/flags.txt").read_text().split(),
        )
    ],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/emg_features"]),
        ("share/emg_features", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "emg_amplitude = emg_features.parameters:AMPLITUDE.main",
            "intent_features = emg_features.parameters:INTENT_FEATURES.main",
            "trajectory_features = emg_features.parameters:TRAJECTORY_FEATURES.main",
        ]
    },
)
