# What the wearer is asked to do now. It is repeated ten times a second or more, and lapses after half a second.
# The simulated subject does it, and goes on as before in all that it leaves open.

std_msgs/Header header

# The node that asks, and its process.
string cued_by

# True while training data is taken, for which the robot is kept stopped.
bool recording

# A class, "rest" or an effort such as "mvc_50". Empty leaves the gesture open.
string label

# Where the hand should be: x, y and z in metres from its starting point. Empty leaves that open.
float64[] offset_m
