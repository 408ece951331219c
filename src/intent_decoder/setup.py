from setuptools import find_packages, setup

setup(
    name="intent_decoder",
    version="0.1.0",
    packages=find_packages(),
    package_data={"intent_decoder": ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/intent_decoder"]),
        ("share/intent_decoder", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "intent_decoder = intent_decoder.parameters:INTENT_DECODER.main",
            "route_labeller = intent_decoder.parameters:LABELLER.main",
        ]
    },
)
