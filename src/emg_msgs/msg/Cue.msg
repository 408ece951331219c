# What the wearer is asked to do now. The simulated subject does it.

std_msgs/Header header

# A class, "rest" or an effort such as "mvc_50".
string label
