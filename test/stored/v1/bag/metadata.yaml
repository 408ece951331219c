rosbag2_bagfile_information:
  version: 8
  storage_identifier: mcap
  starting_time:
    nanoseconds_since_epoch: 1797864301122927128
  duration:
    nanoseconds: 2480000000
  message_count: 750
  topics_with_message_count:
  - topic_metadata:
      name: /emg/raw
      type: emg_msgs/msg/EmgBlock
      serialization_format: cdr
      offered_qos_profiles: ''
      type_description_hash: RIHS01_2fd0a8d67b822c10b2bed91c364898aeb3e9e09e7ac447f9712c638dc0869149
    message_count: 125
  - topic_metadata:
      name: /emg/annotation
      type: emg_msgs/msg/Annotation
      serialization_format: cdr
      offered_qos_profiles: ''
      type_description_hash: RIHS01_4fa545490b8b3072f38c600bf73d322bad9bfb86e9478c40d66835f2c0a27011
    message_count: 125
  - topic_metadata:
      name: /end_effector/reference
      type: geometry_msgs/msg/PoseStamped
      serialization_format: cdr
      offered_qos_profiles: ''
      type_description_hash: RIHS01_10f3786d7d40fd2b54367835614bff85d4ad3b5dab62bf8bca0cc232d73b4cd8
    message_count: 500
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - bag_0.mcap
  files:
  - path: bag_0.mcap
    starting_time:
      nanoseconds_since_epoch: 1797864301122927128
    duration:
      nanoseconds: 2480000000
    message_count: 750
  custom_data:
    myograph_format_version: '1'
  ros_distro: jazzy
