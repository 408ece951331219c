<?xml version="1.0"?>
<!-- A leg prosthesis with a passive knee, drawn straight, and an ankle that adapts to the terrain. x is forward and z is up. The effort is a placeholder. -->
<!-- Each link collides as it is drawn, and has the inertia that its shapes would have at the density of water. -->
<robot name="leg">
  <material name="shell"><color rgba="0.92 0.93 0.95 1"/></material>
  <material name="accent"><color rgba="0.16 0.5 0.85 1"/></material>
  <material name="joint"><color rgba="0.36 0.39 0.45 1"/></material>

  <link name="socket">
    <visual>
      <origin xyz="0 0 0.13"/>
      <geometry><cylinder radius="0.06" length="0.2"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963 0 0"/>
      <geometry><cylinder radius="0.042" length="0.08"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.2"/>
      <geometry><cylinder radius="0.018" length="0.33"/></geometry>
      <material name="joint"/>
    </visual>
    <collision><origin xyz="0 0 0.13"/><geometry><cylinder radius="0.06" length="0.2"/></geometry></collision>
    <collision><origin xyz="0 0 0" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.042" length="0.08"/></geometry></collision>
    <collision><origin xyz="0 0 -0.2"/><geometry><cylinder radius="0.018" length="0.33"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0.0746"/><mass value="3.041"/>
      <inertia ixx="0.04782" ixy="0" ixz="0" iyy="0.04778" iyz="0" izz="0.004558"/>
    </inertial>
  </link>

  <joint name="ankle_dorsiflexion" type="revolute">
    <parent link="socket"/>
    <child link="foot"/>
    <origin xyz="0 0 -0.39"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.2" velocity="2" effort="20"/>
  </joint>
  <link name="foot">
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963 0 0"/>
      <geometry><cylinder radius="0.032" length="0.06"/></geometry>
      <material name="accent"/>
    </visual>
    <visual>
      <origin xyz="0.06 0 -0.045"/>
      <geometry><box size="0.25 0.08 0.03"/></geometry>
      <material name="shell"/>
    </visual>
    <collision><origin xyz="0 0 0" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.032" length="0.06"/></geometry></collision>
    <collision><origin xyz="0.06 0 -0.045"/><geometry><box size="0.25 0.08 0.03"/></geometry></collision>
    <inertial>
      <origin xyz="0.0454 0 -0.034"/><mass value="0.793"/>
      <inertia ixx="0.000768" ixy="0" ixz="0.0003943" iyy="0.00409" iyz="0" izz="0.004078"/>
    </inertial>
  </link>
</robot>
