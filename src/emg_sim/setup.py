from setuptools import find_packages, setup

setup(
    name="emg_sim",
    version="0.1.0",
    packages=find_packages(),
    package_data={"emg_sim": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/emg_sim"]),
        ("share/emg_sim", ["package.xml"]),
    ],
)
