from setuptools import find_packages, setup

setup(
    name="emg_io",
    version="0.1.0",
    packages=find_packages(),
    package_data={"emg_io": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/emg_io"]),
        ("share/emg_io", ["package.xml"]),
    ],
)
