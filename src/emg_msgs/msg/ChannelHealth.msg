# The state of each electrode, for display. Decoders act on FeatureVector.excluded instead.

string OK=ok
string EXCLUDED=excluded

# The stamp is the acquisition time of the newest sample judged.
std_msgs/Header header

# The node that judged the electrodes.
string judged_by

# One entry per channel in each of these arrays.
string[] channel_names
string[] states
# The kind of fault, or empty.
string[] faults
float64[] trust

float64 system_trust
