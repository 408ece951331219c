from setuptools import find_packages, setup

setup(
    name="emg_acquisition",
    version="0.1.0",
    packages=find_packages(),
    package_data={"emg_acquisition": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/emg_acquisition"]),
        ("share/emg_acquisition", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "analog_output = emg_acquisition.parameters:ANALOG_OUTPUT.main",
            "emg_acquisition = emg_acquisition.parameters:ACQUISITION.main",
            "emg_recorder = emg_acquisition.parameters:RECORDER.main",
        ]
    },
)
