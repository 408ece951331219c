<?xml version="1.0"?>
<!-- A right arm of human size with seven joints and a gripper. It copies no product. At zero it points forward, along x. -->
<!-- Each link collides as it is drawn, and has the inertia that its shapes would have at the density of water. -->
<robot name="seven_joint_arm">
  <material name="shell"><color rgba="0.92 0.93 0.95 1"/></material>
  <material name="accent"><color rgba="0.16 0.5 0.85 1"/></material>
  <material name="joint"><color rgba="0.36 0.39 0.45 1"/></material>

  <link name="stand">
    <visual>
      <origin xyz="0 0 -0.11"/>
      <geometry><cylinder radius="0.11" length="0.02"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.11"/>
      <geometry><cylinder radius="0.035" length="0.42"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 -0.05 0.3" rpy="1.5707963 0 0"/>
      <geometry><cylinder radius="0.025" length="0.1"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0 0 -0.11"/><geometry><cylinder radius="0.11" length="0.02"/></geometry></collision>
    <collision><origin xyz="0 0 0.11"/><geometry><cylinder radius="0.035" length="0.42"/></geometry></collision>
    <!-- The bracket has no collision shape, since the upper arm turns about its end. -->
    <inertial>
      <origin xyz="0 -0.0038 0.0595"/><mass value="2.573"/>
      <inertia ixx="0.06455" ixy="0" ixz="0" iyy="0.06396" iyz="0.002361" izz="0.006237"/>
    </inertial>
  </link>

  <joint name="shoulder_pitch" type="revolute">
    <parent link="stand"/>
    <child link="shoulder"/>
    <origin xyz="0 -0.13 0.3"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.6" upper="2.4" velocity="4" effort="40"/>
  </joint>
  <link name="shoulder">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.05"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.05"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.5236"/>
      <inertia ixx="0.0005236" ixy="0" ixz="0" iyy="0.0005236" iyz="0" izz="0.0005236"/>
    </inertial>
  </link>

  <joint name="shoulder_roll" type="revolute">
    <parent link="shoulder"/>
    <child link="shoulder_yoke"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="0.5" velocity="4" effort="40"/>
  </joint>
  <link name="shoulder_yoke"/>

  <joint name="upper_arm_twist" type="revolute">
    <parent link="shoulder_yoke"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.6" upper="1.6" velocity="5" effort="20"/>
  </joint>
  <link name="upper_arm">
    <visual>
      <origin xyz="0.15 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.036" length="0.23"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.15 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.036" length="0.23"/></geometry></collision>
    <inertial>
      <origin xyz="0.15 0 0"/><mass value="0.9364"/>
      <inertia ixx="0.0006068" ixy="0" ixz="0" iyy="0.004432" iyz="0" izz="0.004432"/>
    </inertial>
  </link>

  <joint name="elbow_flexion" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0.3 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0.1" upper="2.5" velocity="5" effort="20"/>
  </joint>
  <link name="elbow">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.042"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.042"/></geometry></collision>
    <!-- The forearm, which is the same at any twist. Here it is the upper arm's neighbour, so the elbow can fold. -->
    <collision><origin xyz="0.13 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.03" length="0.2"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.3103"/>
      <inertia ixx="0.000219" ixy="0" ixz="0" iyy="0.000219" iyz="0" izz="0.000219"/>
    </inertial>
  </link>

  <joint name="forearm_twist" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.6" upper="1.6" velocity="6" effort="10"/>
  </joint>
  <link name="forearm">
    <visual>
      <origin xyz="0.13 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.03" length="0.2"/></geometry>
      <material name="shell"/>
    </visual>
    <inertial>
      <origin xyz="0.13 0 0"/><mass value="0.5655"/>
      <inertia ixx="0.0002545" ixy="0" ixz="0" iyy="0.002012" iyz="0" izz="0.002012"/>
    </inertial>
  </link>

  <joint name="wrist_pitch" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0.25 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.2" upper="1.2" velocity="6" effort="10"/>
  </joint>
  <link name="wrist">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.032"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.032"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.1373"/>
      <inertia ixx="5.622e-05" ixy="0" ixz="0" iyy="5.622e-05" iyz="0" izz="5.622e-05"/>
    </inertial>
  </link>

  <joint name="wrist_yaw" type="revolute">
    <parent link="wrist"/>
    <child link="palm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.8" upper="0.8" velocity="6" effort="10"/>
  </joint>
  <link name="palm">
    <visual>
      <origin xyz="0.04 0 0"/>
      <geometry><box size="0.03 0.09 0.035"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.04 0 0"/><geometry><box size="0.03 0.09 0.035"/></geometry></collision>
    <inertial>
      <origin xyz="0.04 0 0"/><mass value="0.0945"/>
      <inertia ixx="7.343e-05" ixy="0" ixz="0" iyy="1.673e-05" iyz="0" izz="7.087e-05"/>
    </inertial>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="palm"/>
    <child link="tool"/>
    <origin xyz="0.1 0 0"/>
  </joint>
  <link name="tool"/>

  <joint name="gripper" type="prismatic">
    <parent link="palm"/>
    <child link="left_finger"/>
    <origin xyz="0.055 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="0.035" velocity="0.15" effort="30"/>
  </joint>
  <link name="left_finger">
    <visual>
      <origin xyz="0.03 0.005 0"/>
      <geometry><box size="0.06 0.01 0.025"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.03 0.005 0"/><geometry><box size="0.06 0.01 0.025"/></geometry></collision>
    <inertial>
      <origin xyz="0.03 0.005 0"/><mass value="0.015"/>
      <inertia ixx="9.063e-07" ixy="0" ixz="0" iyy="5.281e-06" iyz="0" izz="4.625e-06"/>
    </inertial>
  </link>

  <joint name="gripper_mirror" type="prismatic">
    <parent link="palm"/>
    <child link="right_finger"/>
    <origin xyz="0.055 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.035" velocity="0.15" effort="30"/>
    <mimic joint="gripper" multiplier="1" offset="0"/>
  </joint>
  <link name="right_finger">
    <visual>
      <origin xyz="0.03 -0.005 0"/>
      <geometry><box size="0.06 0.01 0.025"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.03 -0.005 0"/><geometry><box size="0.06 0.01 0.025"/></geometry></collision>
    <inertial>
      <origin xyz="0.03 -0.005 0"/><mass value="0.015"/>
      <inertia ixx="9.063e-07" ixy="0" ixz="0" iyy="5.281e-06" iyz="0" izz="4.625e-06"/>
    </inertial>
  </link>
</robot>
