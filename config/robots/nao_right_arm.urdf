<?xml version="1.0"?>
<!-- The right arm of a NAO. Dimensions, joint names and limits are the maker's; the shapes are plain stand-ins, and the efforts are placeholders. -->
<!-- Each link collides as it is drawn, and has the inertia that its shapes would have at the density of water. -->
<robot name="nao_right_arm">
  <material name="shell"><color rgba="0.92 0.93 0.95 1"/></material>
  <material name="accent"><color rgba="0.16 0.5 0.85 1"/></material>
  <material name="joint"><color rgba="0.36 0.39 0.45 1"/></material>

  <link name="torso">
    <visual>
      <origin xyz="0 0 0.06"/>
      <geometry><cylinder radius="0.056" length="0.1"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.02"/>
      <geometry><cylinder radius="0.042" length="0.06"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.065"/>
      <geometry><cylinder radius="0.052" length="0.03"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.07 0.1" rpy="1.5707963 0 0"/>
      <geometry><cylinder radius="0.017" length="0.028"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.123"/>
      <geometry><cylinder radius="0.018" length="0.026"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.003 0 0.185"/>
      <geometry><sphere radius="0.054"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.003 -0.055 0.185" rpy="1.5707963 0 0"/>
      <geometry><cylinder radius="0.024" length="0.012"/></geometry>
      <material name="accent"/>
    </visual>
    <visual>
      <origin xyz="0.003 0.055 0.185" rpy="1.5707963 0 0"/>
      <geometry><cylinder radius="0.024" length="0.012"/></geometry>
      <material name="accent"/>
    </visual>
    <visual>
      <origin xyz="0.051 -0.021 0.19"/>
      <geometry><sphere radius="0.008"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.051 0.021 0.19"/>
      <geometry><sphere radius="0.008"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.056" length="0.1"/></geometry></collision>
    <collision><origin xyz="0 0 -0.02"/><geometry><cylinder radius="0.042" length="0.06"/></geometry></collision>
    <collision><origin xyz="0 0 -0.065"/><geometry><cylinder radius="0.052" length="0.03"/></geometry></collision>
    <collision><origin xyz="0 -0.07 0.1" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.017" length="0.028"/></geometry></collision>
    <collision><origin xyz="0 0 0.123"/><geometry><cylinder radius="0.018" length="0.026"/></geometry></collision>
    <collision><origin xyz="0.003 0 0.185"/><geometry><sphere radius="0.054"/></geometry></collision>
    <collision><origin xyz="0.003 -0.055 0.185" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.024" length="0.012"/></geometry></collision>
    <collision><origin xyz="0.003 0.055 0.185" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.024" length="0.012"/></geometry></collision>
    <collision><origin xyz="0.051 -0.021 0.19"/><geometry><sphere radius="0.008"/></geometry></collision>
    <collision><origin xyz="0.051 0.021 0.19"/><geometry><sphere radius="0.008"/></geometry></collision>
    <inertial>
      <origin xyz="0.001 -0.0008 0.074"/><mass value="2.332"/>
      <inertia ixx="0.01993" ixy="0" ixz="-0.0002595" iyy="0.01969" iyz="4.625e-05" izz="0.003238"/>
    </inertial>
  </link>

  <joint name="RShoulderPitch" type="revolute">
    <parent link="torso"/>
    <child link="r_shoulder"/>
    <origin xyz="0 -0.098 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.08567" upper="2.08567" velocity="8.26797" effort="1"/>
  </joint>
  <link name="r_shoulder">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.03"/></geometry>
      <material name="accent"/>
    </visual>
    <collision><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.1131"/>
      <inertia ixx="4.072e-05" ixy="0" ixz="0" iyy="4.072e-05" iyz="0" izz="4.072e-05"/>
    </inertial>
  </link>

  <joint name="RShoulderRoll" type="revolute">
    <parent link="r_shoulder"/>
    <child link="r_bicep"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.32645" upper="0.314159" velocity="7.19407" effort="1"/>
  </joint>
  <link name="r_bicep">
    <visual>
      <origin xyz="0.055 -0.008 0" rpy="0 1.5707963 -0.142"/>
      <geometry><cylinder radius="0.021" length="0.07"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.055 -0.008 0" rpy="0 1.5707963 -0.142"/><geometry><cylinder radius="0.021" length="0.07"/></geometry></collision>
    <inertial>
      <origin xyz="0.055 -0.008 0"/><mass value="0.09698"/>
      <inertia ixx="2.196e-05" ixy="4.05e-06" ixz="0" iyy="4.971e-05" iyz="0" izz="5.029e-05"/>
    </inertial>
  </link>

  <joint name="RElbowYaw" type="revolute">
    <parent link="r_bicep"/>
    <child link="r_elbow"/>
    <origin xyz="0.105 -0.015 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-2.08567" upper="2.08567" velocity="8.26797" effort="1"/>
  </joint>
  <link name="r_elbow">
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><sphere radius="0.021"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><geometry><sphere radius="0.021"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.03879"/>
      <inertia ixx="6.843e-06" ixy="0" ixz="0" iyy="6.843e-06" iyz="0" izz="6.843e-06"/>
    </inertial>
  </link>

  <joint name="RElbowRoll" type="revolute">
    <parent link="r_elbow"/>
    <child link="r_forearm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="0.0349066" upper="1.54462" velocity="7.19407" effort="1"/>
  </joint>
  <link name="r_forearm">
    <visual>
      <origin xyz="0.035 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.022" length="0.042"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.035 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.022" length="0.042"/></geometry></collision>
    <inertial>
      <origin xyz="0.035 0 0"/><mass value="0.06386"/>
      <inertia ixx="1.545e-05" ixy="0" ixz="0" iyy="1.712e-05" iyz="0" izz="1.712e-05"/>
    </inertial>
  </link>

  <joint name="RWristYaw" type="revolute">
    <parent link="r_forearm"/>
    <child link="r_wrist"/>
    <origin xyz="0.05595 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.82387" upper="1.82387" velocity="24.6229" effort="1"/>
  </joint>
  <link name="r_wrist">
    <visual>
      <origin xyz="0.007 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.02" length="0.014"/></geometry>
      <material name="accent"/>
    </visual>
    <visual>
      <origin xyz="0.032 0 0"/>
      <geometry><box size="0.036 0.038 0.022"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0.007 0 0" rpy="0 1.5707963 0"/><geometry><cylinder radius="0.02" length="0.014"/></geometry></collision>
    <collision><origin xyz="0.032 0 0"/><geometry><box size="0.036 0.038 0.022"/></geometry></collision>
    <inertial>
      <origin xyz="0.0228 0 0"/><mass value="0.04769"/>
      <inertia ixx="8.354e-06" ixy="0" ixz="0" iyy="1.345e-05" iyz="0" izz="1.586e-05"/>
    </inertial>
  </link>

  <joint name="RHand" type="revolute">
    <parent link="r_wrist"/>
    <child link="r_gripper"/>
    <origin xyz="0.05775 0 -0.01213"/>
    <axis xyz="1 0 0"/>
    <limit lower="0" upper="1" velocity="8.33" effort="1"/>
  </joint>
  <link name="r_gripper"/>

  <!-- RHand is 0 for a closed hand and 1 for an open one. The fingers only show it. -->
  <joint name="RFinger1Base" type="revolute">
    <parent link="r_wrist"/>
    <child link="r_finger1_base"/>
    <origin xyz="0.05 0.011 0.005"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="0.8" velocity="8.33" effort="1"/>
    <mimic joint="RHand" multiplier="-1.0" offset="0.8"/>
  </joint>
  <link name="r_finger1_base">
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.021 0.012 0.009"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.01 0 0"/><geometry><box size="0.021 0.012 0.009"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0"/><mass value="0.002268"/>
      <inertia ixx="4.252e-08" ixy="0" ixz="0" iyy="9.866e-08" iyz="0" izz="1.106e-07"/>
    </inertial>
  </link>

  <joint name="RFinger1Tip" type="revolute">
    <parent link="r_finger1_base"/>
    <child link="r_finger1_tip"/>
    <origin xyz="0.02 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0.1" upper="1.1" velocity="8.33" effort="1"/>
    <mimic joint="RHand" multiplier="-1.0" offset="1.1"/>
  </joint>
  <link name="r_finger1_tip">
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.021 0.012 0.009"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.01 0 0"/><geometry><box size="0.021 0.012 0.009"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0"/><mass value="0.002268"/>
      <inertia ixx="4.252e-08" ixy="0" ixz="0" iyy="9.866e-08" iyz="0" izz="1.106e-07"/>
    </inertial>
  </link>

  <joint name="RFinger2Base" type="revolute">
    <parent link="r_wrist"/>
    <child link="r_finger2_base"/>
    <origin xyz="0.05 -0.011 0.005"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2" upper="0.8" velocity="8.33" effort="1"/>
    <mimic joint="RHand" multiplier="-1.0" offset="0.8"/>
  </joint>
  <link name="r_finger2_base">
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.021 0.012 0.009"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.01 0 0"/><geometry><box size="0.021 0.012 0.009"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0"/><mass value="0.002268"/>
      <inertia ixx="4.252e-08" ixy="0" ixz="0" iyy="9.866e-08" iyz="0" izz="1.106e-07"/>
    </inertial>
  </link>

  <joint name="RFinger2Tip" type="revolute">
    <parent link="r_finger2_base"/>
    <child link="r_finger2_tip"/>
    <origin xyz="0.02 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0.1" upper="1.1" velocity="8.33" effort="1"/>
    <mimic joint="RHand" multiplier="-1.0" offset="1.1"/>
  </joint>
  <link name="r_finger2_tip">
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.021 0.012 0.009"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.01 0 0"/><geometry><box size="0.021 0.012 0.009"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0"/><mass value="0.002268"/>
      <inertia ixx="4.252e-08" ixy="0" ixz="0" iyy="9.866e-08" iyz="0" izz="1.106e-07"/>
    </inertial>
  </link>

  <joint name="RThumbBase" type="revolute">
    <parent link="r_wrist"/>
    <child link="r_thumb_base"/>
    <origin xyz="0.036 0 -0.013"/>
    <axis xyz="0 1 0"/>
    <limit lower="0.1" upper="1.0" velocity="8.33" effort="1"/>
    <mimic joint="RHand" multiplier="0.9" offset="0.1"/>
  </joint>
  <link name="r_thumb_base">
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.021 0.012 0.009"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.01 0 0"/><geometry><box size="0.021 0.012 0.009"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0"/><mass value="0.002268"/>
      <inertia ixx="4.252e-08" ixy="0" ixz="0" iyy="9.866e-08" iyz="0" izz="1.106e-07"/>
    </inertial>
  </link>

  <joint name="RThumbTip" type="revolute">
    <parent link="r_thumb_base"/>
    <child link="r_thumb_tip"/>
    <origin xyz="0.02 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.7" upper="-0.1" velocity="8.33" effort="1"/>
    <mimic joint="RHand" multiplier="0.6" offset="-0.7"/>
  </joint>
  <link name="r_thumb_tip">
    <visual>
      <origin xyz="0.01 0 0"/>
      <geometry><box size="0.021 0.012 0.009"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0.01 0 0"/><geometry><box size="0.021 0.012 0.009"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0"/><mass value="0.002268"/>
      <inertia ixx="4.252e-08" ixy="0" ixz="0" iyy="9.866e-08" iyz="0" izz="1.106e-07"/>
    </inertial>
  </link>
</robot>
