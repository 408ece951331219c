from setuptools import find_packages, setup

setup(
    name="trajectory_kalman",
    version="0.1.0",
    packages=find_packages(),
    package_data={"trajectory_kalman": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/trajectory_kalman"]),
        ("share/trajectory_kalman", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "trajectory_kalman = trajectory_kalman.parameters:TRAJECTORY_KALMAN.main",
        ]
    },
)
