"""Gives the message definitions and the metadata keys with which bags are read and written without ROS."""

import functools

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from emg_core import topics
from emg_core.share import share_folder

BAG_FORMAT_KEY = "myograph_format_version"
BAG_FORMAT_VERSION = 1
AXES_KEY = "myograph_axes"
RECORDED_TOPICS = (topics.RAW, topics.ANNOTATION, topics.REFERENCE)


@functools.cache
def typestore() -> Typestore:
    """Return the standard ROS 2 message types together with Myograph's own."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for topic in (topics.RAW, topics.ANNOTATION):
        definition = share_folder("emg_msgs") / f"{topic.type_name.partition('/')[2]}.msg"
        store.register(get_types_from_msg(definition.read_text("utf-8"), topic.type_name))
    return store
