# What the servo bridge is doing.

# Frozen until servo_bridge/enable is called.
string STOPPED=stopped
# Frozen while the input is in doubt. Resumes by itself.
string HOLDING=holding
# Following the input.
string MOVING=moving

std_msgs/Header header
string state

# Why the robot, or a part of it, is stopped or holding, for a person to read.
string reason
