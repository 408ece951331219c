# The effort of each muscle.

# The stamp is the acquisition time of the newest sample used.
std_msgs/Header header

# As in FeatureVector.
uint32 segment
uint64 sample
float64 time_s

string[] muscles

# Per muscle, as a fraction of its maximum voluntary contraction.
float64[] mvc_fractions

# Channels that were left out.
string[] excluded

# False when nothing may move on this estimate.
bool act
