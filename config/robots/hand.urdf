<?xml version="1.0"?>
<!-- A right hand prosthesis with seven servos: x runs along the forearm, and the thumb is up. The other joints mimic those seven. Efforts are placeholders. -->
<!-- Each link collides as it is drawn, and has the inertia that its shapes would have at the density of water. -->
<robot name="hand">
  <material name="shell"><color rgba="0.92 0.93 0.95 1"/></material>
  <material name="accent"><color rgba="0.16 0.5 0.85 1"/></material>
  <material name="joint"><color rgba="0.36 0.39 0.45 1"/></material>

  <link name="socket">
    <visual>
      <origin xyz="-0.035 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.036" length="0.07"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="-0.035 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.036" length="0.07"/></geometry></collision>
    <inertial>
      <origin xyz="-0.035 0 0"/><mass value="0.285"/>
      <inertia ixx="0.0001847" ixy="0" ixz="0" iyy="0.0002087" iyz="0" izz="0.0002087"/>
    </inertial>
  </link>

  <joint name="forearm_rotation" type="revolute">
    <parent link="socket"/>
    <child link="forearm"/>
    <origin xyz="0 0 0" rpy="1.5707963 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-1.57" upper="1.57" velocity="3" effort="1"/>
  </joint>
  <link name="forearm">
    <visual>
      <origin xyz="0.04 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.031" length="0.08"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.04 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.031" length="0.08"/></geometry></collision>
    <inertial>
      <origin xyz="0.04 0 0"/><mass value="0.2415"/>
      <inertia ixx="0.0001161" ixy="0" ixz="0" iyy="0.0001868" iyz="0" izz="0.0001868"/>
    </inertial>
  </link>

  <joint name="wrist_deviation" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0.095 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.5" upper="0.35" velocity="2" effort="1"/>
  </joint>
  <link name="wrist">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.023"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.023"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.05097"/>
      <inertia ixx="1.078e-05" ixy="0" ixz="0" iyy="1.078e-05" iyz="0" izz="1.078e-05"/>
    </inertial>
  </link>

  <joint name="wrist_flexion" type="revolute">
    <parent link="wrist"/>
    <child link="palm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.0" upper="1.1" velocity="3" effort="1"/>
  </joint>
  <link name="palm">
    <visual>
      <origin xyz="0.055 0 0"/>
      <geometry><box size="0.08 0.08 0.022"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.055 0 0"/><geometry><box size="0.08 0.08 0.022"/></geometry></collision>
    <inertial>
      <origin xyz="0.055 0 0"/><mass value="0.1408"/>
      <inertia ixx="8.077e-05" ixy="0" ixz="0" iyy="8.077e-05" iyz="0" izz="0.0001502"/>
    </inertial>
  </link>

  <joint name="fingers_flexion" type="revolute">
    <parent link="palm"/>
    <child link="middle"/>
    <origin xyz="0.1 0.01 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.4" velocity="4" effort="1"/>
  </joint>
  <link name="middle">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.0225 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.037"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.0225 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.037"/></geometry></collision>
    <inertial>
      <origin xyz="0.0158 0 0"/><mass value="0.01199"/>
      <inertia ixx="4.33e-07" ixy="0" ixz="0" iyy="2.513e-06" iyz="0" izz="2.513e-06"/>
    </inertial>
  </link>

  <joint name="middle_tip_flexion" type="revolute">
    <parent link="middle"/>
    <child link="middle_tip"/>
    <origin xyz="0.045 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.68" velocity="4.8" effort="1"/>
    <mimic joint="fingers_flexion" multiplier="1.2" offset="0"/>
  </joint>
  <link name="middle_tip">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.021 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.034"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.038 0 0"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.021 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.034"/></geometry></collision>
    <collision><origin xyz="0.038 0 0"/><geometry><sphere radius="0.0085"/></geometry></collision>
    <inertial>
      <origin xyz="0.0187 0 0"/><mass value="0.01388"/>
      <inertia ixx="4.828e-07" ixy="0" ixz="0" iyy="3.342e-06" iyz="0" izz="3.342e-06"/>
    </inertial>
  </link>

  <joint name="ring_flexion" type="revolute">
    <parent link="palm"/>
    <child link="ring"/>
    <origin xyz="0.1 -0.01 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.4" velocity="4" effort="1"/>
    <mimic joint="fingers_flexion" multiplier="1" offset="0"/>
  </joint>
  <link name="ring">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.021 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.034"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.021 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.034"/></geometry></collision>
    <inertial>
      <origin xyz="0.0143 0 0"/><mass value="0.01131"/>
      <inertia ixx="4.084e-07" ixy="0" ixz="0" iyy="2.093e-06" iyz="0" izz="2.093e-06"/>
    </inertial>
  </link>

  <joint name="ring_tip_flexion" type="revolute">
    <parent link="ring"/>
    <child link="ring_tip"/>
    <origin xyz="0.042 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.68" velocity="4.8" effort="1"/>
    <mimic joint="fingers_flexion" multiplier="1.2" offset="0"/>
  </joint>
  <link name="ring_tip">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.0195 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.031"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.035 0 0"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.0195 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.031"/></geometry></collision>
    <collision><origin xyz="0.035 0 0"/><geometry><sphere radius="0.0085"/></geometry></collision>
    <inertial>
      <origin xyz="0.0172 0 0"/><mass value="0.0132"/>
      <inertia ixx="4.582e-07" ixy="0" ixz="0" iyy="2.809e-06" iyz="0" izz="2.809e-06"/>
    </inertial>
  </link>

  <joint name="little_flexion" type="revolute">
    <parent link="palm"/>
    <child link="little"/>
    <origin xyz="0.1 -0.03 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.4" velocity="4" effort="1"/>
    <mimic joint="fingers_flexion" multiplier="1" offset="0"/>
  </joint>
  <link name="little">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.017 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.026"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.017 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.026"/></geometry></collision>
    <inertial>
      <origin xyz="0.0106 0 0"/><mass value="0.009493"/>
      <inertia ixx="3.428e-07" ixy="0" ixz="0" iyy="1.214e-06" iyz="0" izz="1.214e-06"/>
    </inertial>
  </link>

  <joint name="little_tip_flexion" type="revolute">
    <parent link="little"/>
    <child link="little_tip"/>
    <origin xyz="0.034 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.68" velocity="4.8" effort="1"/>
    <mimic joint="fingers_flexion" multiplier="1.2" offset="0"/>
  </joint>
  <link name="little_tip">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.0155 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.023"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.027 0 0"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.0155 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.023"/></geometry></collision>
    <collision><origin xyz="0.027 0 0"/><geometry><sphere radius="0.0085"/></geometry></collision>
    <inertial>
      <origin xyz="0.0132 0 0"/><mass value="0.01138"/>
      <inertia ixx="3.926e-07" ixy="0" ixz="0" iyy="1.672e-06" iyz="0" izz="1.672e-06"/>
    </inertial>
  </link>

  <joint name="index_flexion" type="revolute">
    <parent link="palm"/>
    <child link="index"/>
    <origin xyz="0.1 0.03 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.4" velocity="4" effort="1"/>
  </joint>
  <link name="index">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.0205 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.033"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.0205 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.033"/></geometry></collision>
    <inertial>
      <origin xyz="0.0139 0 0"/><mass value="0.01108"/>
      <inertia ixx="4.002e-07" ixy="0" ixz="0" iyy="1.965e-06" iyz="0" izz="1.965e-06"/>
    </inertial>
  </link>

  <joint name="index_tip_flexion" type="revolute">
    <parent link="index"/>
    <child link="index_tip"/>
    <origin xyz="0.041 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.68" velocity="4.8" effort="1"/>
    <mimic joint="index_flexion" multiplier="1.2" offset="0"/>
  </joint>
  <link name="index_tip">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.0095"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.019 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.0085" length="0.030"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.034 0 0"/>
      <geometry><sphere radius="0.0085"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.0095"/></geometry></collision>
    <collision><origin xyz="0.019 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.0085" length="0.030"/></geometry></collision>
    <collision><origin xyz="0.034 0 0"/><geometry><sphere radius="0.0085"/></geometry></collision>
    <inertial>
      <origin xyz="0.0167 0 0"/><mass value="0.01297"/>
      <inertia ixx="4.5e-07" ixy="0" ixz="0" iyy="2.645e-06" iyz="0" izz="2.645e-06"/>
    </inertial>
  </link>

  <joint name="thumb_abduction" type="revolute">
    <parent link="palm"/>
    <child link="thumb_root"/>
    <origin xyz="0.035 0.04 -0.006"/>
    <axis xyz="-1 0 0"/>
    <limit lower="0" upper="1.3" velocity="2" effort="1"/>
  </joint>
  <link name="thumb_root"/>

  <joint name="thumb_flexion" type="revolute">
    <parent link="thumb_root"/>
    <child link="thumb"/>
    <origin xyz="0 0.006 0" rpy="-1.3 0 1"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="0.8" velocity="2.4" effort="1"/>
  </joint>
  <link name="thumb">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.011"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.02 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.01" length="0.032"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><geometry><sphere radius="0.011"/></geometry></collision>
    <collision><origin xyz="0.02 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.01" length="0.032"/></geometry></collision>
    <inertial>
      <origin xyz="0.0129 0 0"/><mass value="0.01563"/>
      <inertia ixx="7.725e-07" ixy="0" ixz="0" iyy="2.814e-06" iyz="0" izz="2.814e-06"/>
    </inertial>
  </link>

  <joint name="thumb_tip_flexion" type="revolute">
    <parent link="thumb"/>
    <child link="thumb_tip"/>
    <origin xyz="0.04 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="0.96" velocity="2.88" effort="1"/>
    <mimic joint="thumb_flexion" multiplier="1.2" offset="0"/>
  </joint>
  <link name="thumb_tip">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.011"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.017 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.01" length="0.026"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.03 0 0"/>
      <geometry><sphere radius="0.01"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.011"/></geometry></collision>
    <collision><origin xyz="0.017 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.01" length="0.026"/></geometry></collision>
    <collision><origin xyz="0.03 0 0"/><geometry><sphere radius="0.01"/></geometry></collision>
    <inertial>
      <origin xyz="0.0148 0 0"/><mass value="0.01793"/>
      <inertia ixx="8.458e-07" ixy="0" ixz="0" iyy="3.33e-06" iyz="0" izz="3.33e-06"/>
    </inertial>
  </link>
</robot>
