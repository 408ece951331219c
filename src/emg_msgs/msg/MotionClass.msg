# The motion that the wearer intends.

# The stamp is the acquisition time of the newest sample used.
std_msgs/Header header

# As in FeatureVector.
uint32 segment
uint64 sample
float64 time_s

# The class to follow: smoothed, and "rest" on doubt.
string motion_class

# This window's own decision and its probability. Smoothing, rejection and holds never alter them.
string raw_class
float64 confidence

string[] classes
float64[] probabilities

# From 0 to 1, by the strength of the contraction.
float64 speed

# False when nothing may move on this decision.
bool act
# Why not, for a person to read.
string doubt

# How far a ring of electrodes was found turned, in electrodes; positive towards later channels. Otherwise 0.
float64 rotation
