from setuptools import find_packages, setup

setup(
    name="emg_core",
    version="0.1.0",
    packages=find_packages(),
    package_data={"emg_core": ["py.typed", "ros/*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/emg_core"]),
        ("share/emg_core", ["package.xml"]),
    ],
)
