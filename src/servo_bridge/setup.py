from setuptools import find_packages, setup

setup(
    name="servo_bridge",
    version="0.1.0",
    packages=find_packages(),
    package_data={"servo_bridge": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/servo_bridge"]),
        ("share/servo_bridge", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "servo_bridge = servo_bridge.parameters:SERVO_BRIDGE.main",
        ]
    },
)
