# The true label of a stretch of samples.

# The stamp is the acquisition time of the stretch's newest sample.
std_msgs/Header header

# Counted as in EmgBlock.
uint32 segment
uint64 first_sample
uint64 sample_count

string label
