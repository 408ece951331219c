# Where the wearer's leg is in its stride.

# The stamp is the acquisition time of the newest sample used.
std_msgs/Header header

# As in FeatureVector.
uint32 segment
uint64 sample
float64 time_s

string INITIAL_DOUBLE_STANCE=initial_double_stance
string SINGLE_STANCE=single_stance
string TERMINAL_DOUBLE_STANCE=terminal_double_stance
string SWING=swing
# Standing or sitting: there are no gait events.
string STILL=still
# Empty before the first gait event, and while the channel that shows the gait is invalid.
string phase
